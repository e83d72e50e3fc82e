"""Every constant of the estimator that was chosen rather than given by the mathematics.

Each is marked with its standing:

- derived: follows from statistics or physics, as the comment says;
- convention: a round figure that expresses a judgement, and was not optimised;
- typical: taken from data sheets and experience, and not measured by us;
- fitted: adjusted on the training antennas of benchmarks/wheeler.py, which are simulated.

Efficiencies are fractions, and an error in Γ is that of each of its two parts.
"""

from typing import NamedTuple


class Grade(NamedTuple):
    """What a bench is taken to do where the user does not say."""

    noise: float
    """The trace noise by which it is recognised."""
    directivity: float
    source_match: float
    tracking: float
    drift: float
    """The standard deviation of |Γ| from one sweep to the next."""


# ---- The bench

# Typical: a laboratory analyzer (42, 37 and 0.03 dB) and a low-cost one (34, 34 and 0.08 dB).
LABORATORY = Grade(3e-4, 0.008, 0.014, 0.0035, 1.4e-4)
LOW_COST = Grade(7e-4, 0.02, 0.02, 0.009, 7e-4)
# Typical: soldering a reflect moves the cable, and does this many times the drift.
HANDLING_PER_DRIFT = 2.0
# Typical: the reflection of a poor connector at 1 GHz, which grows with frequency.
WORST_CONNECTOR = 0.08
# Typical: ohms across the whole rim, of soft metals and of steel.
USUAL_RIM = {"copper": 0.005, "aluminium": 0.005, "brass": 0.005}
USUAL_STEEL_RIM = 0.025
# Convention: a cap whose metal is not named is a tin.
USUAL_METAL = "tinplate"
# Convention: round trips to where a residual error arises: the standards, an adapter, the cable.
ECHO_DELAYS = (0, 0.3e-9, 1e-9, 3e-9)
# Typical: no analyzer repeats better, and below it a fit would chase its own imperfection.
LEAST_NOISE = 3e-5
# Convention: the ratio from which two parts of a band count as having different noise.
LEAST_NOISE_STEP = 2.0
# Typical: the relative standard deviation of a capacitor's Q, and of its share of stored energy.
MATCH_Q_ERROR = 0.25
MATCH_SHARE_ERROR = 0.1

# ---- Outliers

# Derived: Gaussian noise exceeds this once in 3.7 million points.
OUTLIER_SIGMAS = 5.5
# Convention: where no curve fits to within the noise, an outlier is this many misfits away.
OUTLIER_MISFITS = 25.0
# Convention: a smaller outlier is replaced without a word, as smoothing would do.
NOTABLE_OUTLIER = 2e-3

# ---- Warnings. All are conventions

NOTABLE_ERROR = 0.02
SUSPECT_DETUNING = 0.06
# Reflects show no feed below this delay (2 cm of coax) and this loss in |Γ|.
SHORTEST_FEED = 1e-10
LEAST_FEED = 0.02
# Gain in |Γ| that is more than the rounding of a file or the error of a solver.
LEAST_GAIN = 3e-4
# Only part of an error shows as gain, so the error is taken as this many times the gain.
ERROR_PER_GAIN = 2.0
# A gain of this many standard deviations names a reflect as bad.
BAD_REFLECT_SIGMAS = 4.0
# Gain fails a check if it exceeds by this the calibration's errors, all in phase, plus this many
# standard deviations of a stated loss.
HARMLESS_GAIN = 0.005
LOSS_SIGMAS = 2.0
# A capped sweep has no resonance if it departs from a line's by under this share of what the
# uncapped one does. A cap only sharpens a resonance: the least in 168 sound cases is 0.59.
LEAST_CAPPED_RESONANCE = 0.25
# No antenna stays under this |Γ| in a band in which its capped Γ departs further from a line's.
LOAD_REFLECTION = 0.1
# The share of the sweep points from which a lossy cap fails a check.
NOTABLE_SHARE_OF_SWEEP = 0.02
# The share of the accepted power that averaging repeats may add without doing harm.
HARMLESS_SPREAD = 0.002

# ---- Flags. All are conventions

# Half-widths of the 95 % interval beyond which a value is no measurement.
WIDEST_FROM_NOISE = 0.05
WIDEST_FROM_METHOD = 0.07
WIDEST_NEAR_CAP_RESONANCE = 0.05
WIDEST_FROM_BENCH = 0.1
WORST_FORMULA_GAP = 0.02
WORST_UNCHECKED_ERROR = 0.06
# The share of the accepted power that errors may reach before they are no longer small.
MOST_POWER_ERROR = 0.5
# Shares of frequency round a resonance of the cap: any, one that the sweeps show to pull on the
# antenna, and one that no circuit is there to check.
NEAR_RESONANCE = 0.03
NEAR_COUPLED_RESONANCE = 0.1
NEAR_UNMODELLED_RESONANCE = 0.15
# The share of the empty cap's first resonance that no antenna inside brings it down to.
FAR_BELOW_RESONANCE = 0.65
# Shares of frequency by which a resonance of the cap detunes the antenna.
STRONG_CAP_PULL = 0.04
NOTABLE_CAP_PULL = 0.002
FAINTEST_CAP_PULL = 1e-4
# The least change of Γ under the cap, as a share of the most power accepted.
LEAST_CHANGE = 3e-3
# Without a dip this deep in |Γ|², a change of the accepted power below this share is a cable's.
LEAST_DIP = 0.2
LEAST_RADIATED_SHARE = 0.02
# A match is divided out where the antenna accepts at least this share of its most.
NEAR_MATCH = 0.3

# ---- The circuit's priors. Conventions, from the range of real antennas


class SeriesPrior(NamedTuple):
    """The prior of a curve's Chebyshev coefficients."""

    first: int
    """The lowest order."""
    terms: int
    size: float


SERIES = {
    "phase": SeriesPrior(2, 10, 0.1),
    "turns": SeriesPrior(1, 12, 1.0),
    "reactance": SeriesPrior(2, 12, 0.5),
    "detuning": SeriesPrior(0, 10, 0.02),
    "loss_shape": SeriesPrior(1, 8, 1.0),
    "radiation_shape": SeriesPrior(1, 8, 1.0),
    "feed_loss": SeriesPrior(0, 4, 1.0),
    "feed_skew": SeriesPrior(0, 2, 0.2),
}
# Standard deviations of a delay's phase, a transformer's ratio and the tuning.
LEADING_TERMS = {"phase": [30.0, 300.0], "turns": [5.0], "reactance": [0.7]}
# Standard deviations. A damping is 1/2Q, and a position or a coupling a share of the frequency.
CONSTANT_TERMS = {
    "loss": 0.1,
    "radiation": 0.1,
    "side_coupling": 0.2,
    "side_recoupling": 0.005,
    "side_shared_loss": 0.002,
    "side_shared_radiation": 0.005,
    "side_position": 1.0,
    "side_detuning": 0.02,
    "side_loss": 0.02,
    "side_radiation": 0.05,
    "cap_coupling": 0.02,
    "cap_skew": 2e-4,
    "cap_damping": 0.003,
    "cap_position": 1.0,
}
# Each level of roughness shortens a curve's correlation length by this factor, up to a last level.
LENGTH_PER_ROUGHNESS = 0.6
HIGHEST_ROUGHNESS = 9
# The feed's loss has the deviation 10 to the power of its level, times this.
LEAST_FEED_LOSS = 1e-7
FEED_LEVELS = (0, 3, 4, 5, 6)
# A feed loss is refused beyond twice that of the largest |Γ|, plus this.
FEED_LOSS_MARGIN = 0.05
# Derived: a small electric dipole's radiation resistance grows as f².
RADIATION_SLOPE = 2.0
# Shares of frequency: how far outside the band a pole still shows, and a mode too damped to show.
NEAR_BAND = 0.15
HEAVY_DAMPING = 0.07
# The most negative damping that noise may give a passive part, and the detuning of a side mode
# beyond which it may be a resonance of the cap.
LEAST_DAMPING = -3e-4
SUSPECT_SIDE_DETUNING = 0.01

# ---- Choosing among circuits. Conventions, adjusted by trial on the training antennas

# Natural logarithms of the prior odds against each complication.
PENALTY_PER_ROUGHNESS = 1.5
PENALTY_OF_FEED_LOSS = 4.0
PENALTY_PER_POLE = 4.0
PENALTY_PER_ACTIVE_PART = 30.0
PENALTY_OF_CAP_LIKE_MODE = 15.0
PENALTY_OF_RIPPLE = 30.0
PENALTY_OF_DISTANT_POLES = 25.0
# Ripple and drift are worth this many independent numbers, however long the sweep.
RIPPLE_FREEDOM = 48
# In the logarithm of the evidence: how far behind the best a circuit still counts, and how far
# ahead the conjugated sweeps must be to be refused.
EVIDENCE_WINDOW = 40.0
DECISIVE_EVIDENCE = 25.0
MOST_CIRCUITS = 3
MOST_CAP_POLES = 4
POINTS_FOR_THE_SEARCH = 130
# Residuals in Γ: below which a fit is tried without its allowance for ripple, above which the band
# is fitted in parts, and above which only one start is refined and two poles are added at once.
NEARLY_EXACT = 1e-3
MISFIT_TO_SPLIT = 0.01
POOR_START = 0.02
LARGE_MISFIT = 0.05
MOST_SPLITS = 2
# Every prior is a little wrong, so the evidence is tempered: for the mean, and for the variance.
TEMPERATURE_OF_MEAN = 3.0
TEMPERATURE_OF_VARIANCE = 8.0
# A resonance of the cap is reported if it moves Γ by this much and is damped less than this.
VISIBLE_CHANGE = 0.005
VISIBLE_DAMPING = 0.03

# ---- The correction for detuning. Fitted on wire antennas, but for the first

# Derived: skin effect.
SKIN_EFFECT_SLOPE = 0.5
# The change of ln loss for each share of detuning times a slope, or of stored energy.
ALONG_LOSS = 1.5
ALONG_REACTANCE = 0.65
WITH_ENERGY = -0.35
ALONG_SIDE_LOSS = 1.85
WITH_SIDE_ENERGY = 0.65
LARGEST_CORRECTION = 0.3

# ---- The method's standard deviation. Fitted on wire antennas

# Of ln loss: for each share of detuning, of the change of stored energy, and of the correction;
# for each share of pull by the cap's resonances; and at least, with the loss in one part or more.
LOSS_ERRORS = (0.25, 0.65, 0.3)
LOSS_ERROR_PER_CAP_PULL = 0.12
LEAST_LOSS_ERROR = 0.002
LEAST_SHARED_LOSS_ERROR = 0.01
# The share of the prior's effect that the correction for detuning leaves.
LEFT_OF_PRIOR = 0.4
# Large errors are commoner than a normal law has them.
HEAVY_TAILS = 1.4
# Of the efficiency: at least, and where a mode may be a resonance of the cap.
LEAST_METHOD_ERROR = 0.002
CAP_LIKE_MODE_ERROR = 0.03
# The last is at most this share of the loss.
CAP_LIKE_MODE_SHARE = 0.3
# If a second circuit agrees and has a smaller deviation, that is used, times this.
SECOND_CIRCUIT_MARGIN = 1.3

# ---- The check by the ratio of Qs. Fitted on wire antennas and on boards

# The ratio is half trusted at this slope of ln Q_c over ln f within this reach, and at this Q_o.
STEEP_Q_SLOPE = 2.0
Q_SLOPE_REACH = 0.05
LOW_Q = 12.0
LARGEST_GAP = 0.2
# Standard deviations: for each unit of disagreement; of the ratio's ln loss; of a change of ln loss
# that the sweeps do not show.
PER_DISAGREEMENT = 0.3
Q_RATIO_ERROR = 0.03
UNSEEN_LOSS_CHANGE = 0.02

# ---- Boards in a closed box. Fitted on boards

# By how much ln loss is larger without the cap, and its standard deviation.
SUBSTRATE_LOSS = 0.052
SUBSTRATE_LOSS_ERROR = 0.065
# More of the same where the antenna accepts less than this power, and its deviation as a multiple.
FAR_LOSS = 0.023
FAR_FROM_MATCH = 0.06
FAR_LOSS_ERRORS = 2.0
# The ratio of Qs overstates ln loss by this much for each share of detuning.
Q_PER_DETUNING = 2.3
TRUST_IN_LOWER_Q = 0.63
# Standard deviations, for each of the circuit's and for each share of detuning; and the share of
# the circuit's that goes where the ratio is trusted.
BOARD_PER_CIRCUIT = 1.25
BOARD_PER_DETUNING = 0.7
Q_REPLACES_CIRCUIT = 0.9
