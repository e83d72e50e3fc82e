"""The flags that deny a frequency its verdict of valid, each with its meaning and remedy."""

from labkit.wheeler.estimators.circle import REMEDY as NO_CIRCLE

REMEDIES = {
    "cap-resonance": "The cap, with the antenna in it, resonates near here and changes the "
    "antenna's currents; find a better size or lift with labkit cap.",
    "low-signal": "The antenna accepts too little power to tell from the noise, or from the "
    "drift between its sweeps; check that repeats agree, narrow the IF bandwidth, average more "
    "sweeps, or measure nearer to resonance.",
    "calibration": "The errors left by the calibration and the feed are large beside the power "
    "that the antenna accepts; take three reflects at the antenna's feed, or read the result "
    "nearer to resonance.",
    "cap-loss": "The cap's own walls and rim may take much of the power; use a larger cap of "
    "aluminium or copper, tape its rim, and name its metal.",
    "outlier": "A sweep has a stray point here, which was left out; the other frequencies stand.",
    "off-match": "The matching capacitors' share of the loss is not known well enough here; read "
    "the result at the match, or use capacitors of a higher Q.",
    "gamma-above-1": "More power returns than was sent, which no antenna does; calibrate again, "
    "and check that no more loss was removed than the fixture has.",
    "lossy-cap": "The antenna loses more under the cap than without it; seal the cap's rim to "
    "the ground plane, clean the contact, and check the order of the sweeps.",
    "identical": "The cap changes the reflection by no more than a bench drifts; check that it "
    "was on for one sweep and off for the other.",
    "few-points": "Too few points lie across the resonance; narrow the span or take more points.",
    "out-of-range": "The value lies outside 0 to 1; check the calibration, and take more sweeps "
    "if the interval reaches back into that range.",
    "poor-fit": "The sweeps do not follow an antenna's equivalent circuit here; calibrate at the "
    "antenna's feed, keep the cable still, or sweep a narrower band round one resonance.",
    "undetermined": "These sweeps leave the efficiency open by several percentage points; "
    "sweep again, across the resonance, calibrate at the antenna's feed, or use a cap that "
    "detunes it less.",
    "wrong-formula": "The chosen formula assumes a current or voltage that the cap does not keep "
    "here; use the method auto.",
    "oversmoothed": "The polynomial cannot follow the sweeps here; use the smoothing auto.",
    "no-circle": NO_CIRCLE,
    "no-phase": "Without phase only e_Γ can be formed, which fails near a resonance; export the "
    "sweeps as complex data, such as Touchstone.",
}
