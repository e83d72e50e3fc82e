"""Radiation efficiency from an open and a capped sweep."""

from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from labkit.calibration.fixture import load_fixture
from labkit.calibration.reflects import parse_capacitor
from labkit.caps.names import parse_cap
from labkit.errors import InputError, recorded_warnings, warn
from labkit.files.sweeps import Sweep
from labkit.wheeler.analysis import Analysis, Options
from labkit.wheeler.estimators.formulas import accepted_power, weighted_efficiency
from labkit.wheeler.estimators.smoothing import parse_smoothing
from labkit.wheeler.estimators.weights import FORMULAS
from labkit.wheeler.interval import validity
from labkit.wheeler.interval.bench_errors import Residuals, is_ideal
from labkit.wheeler.interval.budget import Budget, draw_up
from labkit.wheeler.match import parse_match_q, without_match
from labkit.wheeler.other_caps import REASONS, analyse_circle
from labkit.wheeler.pair_checks import check_pair, inherited_checks
from labkit.wheeler.refusals import refuse_cable, refuse_identical, refuse_swapped
from labkit.wheeler.repeats import analyse_repeats
from labkit.wheeler.result import EfficiencyResult
from labkit.wheeler.sweep_set import StatedFeed, Sweeps, SweepSet, gather
from simulate.arrays import FloatArray
from simulate.shield import Cap

METHODS = ("auto", "circuit", *FORMULAS, *REASONS)


def estimate_efficiency(
    open: Sweeps,
    capped: Sweeps,
    *,
    cap: str | Cap | None = None,
    smooth: str = "auto",
    method: str = "auto",
    profile: str | Path | None = None,
    open_again: Sweeps | None = None,
    delay: str | float | None = None,
    loss: str | float | None = None,
    two_port: Sweep | None = None,
    reflect_open: Sweeps | None = None,
    reflect_short: Sweeps | None = None,
    reflect_capacitor: Sweeps | None = None,
    capacitor: str | float | None = None,
    capacitor_esr: str | float | None = None,
    bare: Sweeps | None = None,
    match_q: str | float | None = None,
) -> EfficiencyResult:
    """The radiation efficiency of an antenna, from its reflection without and with a cap.

    Args:
        open: The uncapped sweep: a path, a Network, or a sequence of repeats.
        capped: The same with the cap. For the method "positions", one sweep for each position.
        cap: Such as "box:70x55x32mm,lift=15mm,metal=tinplate". Its resonances are then predicted
            as well as detected, and its own loss enters the interval.
        smooth: "auto", "none", or a polynomial such as "poly:21".
        method: What gives the efficiency: "auto", "circuit", "e_gamma", "e_r", "e_g", "q_ratio",
            "positions" or "large_cap".
        profile: The errors that the calibration leaves: a bundled name, a TOML file, figures such
            as "directivity=42dB,source_match=40dB,tracking=0.01dB", or "ideal" for none. Without
            it, typical ones are assumed, unless labkit itself simulated the sweeps.
        open_again: The uncapped sweep, taken again after the capped one, which shows the drift.
        delay: One-way delay of a feed line to remove, in seconds or as in "120 ps".
        loss: Its one-way loss in dB, as in "0.3dB" or "0.3dB@1GHz,law=printed,uncertainty=0.03dB".
        two_port: A measured fixture to remove, with port 1 toward the analyzer.
        reflect_open: The feed's far end, left open in the antenna's place. Reflects remove the
            feed and the calibration's errors, and may be repeats.
        reflect_short: That end shorted.
        reflect_capacitor: That end across a capacitor of about 50 Ω.
        capacitor: Its value, in farads or as in "3.3pF".
        capacitor_esr: Its ESR, in ohms at mid-band or as in "0.22ohm@857MHz".
        bare: The sweep of the antenna alone, if the others are of it resonated by capacitors.
        match_q: The Q of those capacitors, whose loss is then divided out.

    Returns:
        The efficiency as a fraction at each frequency, with its 95 % interval and its flags.

    Raises:
        InputError: If a sweep or an option is bad, or the sweeps are swapped or alike.

    Example:
        >>> result = labkit.estimate_efficiency("open.s1p", "capped.s1p", loss="0dB")
        >>> print(f"{result.efficiency[result.best_match]:.1f}")
        0.7
    """
    method, smoothing = _parse_method(method), parse_smoothing(smooth)
    shield = None if cap is None else parse_cap(cap)
    quality = parse_match_q(match_q, has_bare=bare is not None)
    # Trial circuits overflow harmlessly, and their matrices are too small to gain from threads.
    with recorded_warnings() as warnings, np.errstate(all="ignore"), threadpool_limits(1):
        reflects = (reflect_open, reflect_short, reflect_capacitor)
        feed = _feed((delay, loss, two_port), reflects, (capacitor, capacitor_esr))
        sweeps = gather(open, capped, open_again=open_again, bare=bare, feed=feed, method=method)
        residuals = _residual_errors(profile, sweeps.frequency)
        analysis = _analyse(sweeps, Options(method, smoothing, shield, sweeps.has_phase), residuals)
        passed = np.ones(len(sweeps.frequency))
        if quality and sweeps.bare is not None:
            analysis, passed = without_match(analysis, sweeps.frequency, sweeps.bare, quality)
        budget = draw_up(sweeps, analysis, residuals, shield)
        return _result(sweeps, analysis, budget, shield, passed, warnings)


def _feed(
    fixture: tuple[Any, ...], reflects: tuple[Any, ...], capacitor: tuple[Any, ...]
) -> StatedFeed:
    given = tuple(one for one in reflects if one is not None)
    if given and (reflects[0] is None or reflects[1] is None):
        raise InputError(
            "Reflects need at least the open and the short; give --reflect-open and "
            "--reflect-short."
        )
    if len(given) < 3 and any(one is not None for one in capacitor):
        raise InputError("A capacitor is named but not its sweep; give --reflect-capacitor.")
    if given and any(one is not None for one in fixture):
        warn("The reflects remove the feed, so its delay, loss and two-port were not used.")
        fixture = (None, None, None)
    part = parse_capacitor(*capacitor) if len(given) == 3 else None
    return StatedFeed(load_fixture(*fixture), given, part)


def _analyse(sweeps: SweepSet, options: Options, residuals: Residuals | None) -> Analysis:
    if options.method != "positions":
        refuse_identical(sweeps)
    if options.method in REASONS:
        return analyse_circle(sweeps, options)
    if not is_ideal(sweeps, residuals):
        refuse_cable(sweeps)
    analysis = analyse_repeats(sweeps, options)
    refuse_swapped(sweeps, analysis)
    return analysis


def _parse_method(method: str) -> str:
    name = str(method).strip().lower().replace("-", "_")
    if name not in METHODS:
        raise InputError(f"{method!r} is not a method; choose from {', '.join(METHODS)}.")
    return name


def _residual_errors(profile: str | Path | None, frequency: FloatArray) -> Residuals | None:
    if profile is None:
        return None
    from labkit.wheeler.interval.profile import residual_errors  # pydantic is slow to import

    return residual_errors(profile, frequency)


def _result(
    sweeps: SweepSet,
    analysis: Analysis,
    budget: Budget,
    cap: Cap | None,
    passed: FloatArray,
    warnings: list[str],
) -> EfficiencyResult:
    """`passed` is the share of the power that a match which was divided out lets through."""
    efficiency = analysis.estimate.efficiency
    half_width = np.linalg.norm(list(budget.half_widths.values()), axis=0)
    delivered = passed * analysis.sweeps.power[0]
    of_total = np.hypot(half_width * delivered, efficiency * passed * budget.of_power)
    raw_power = accepted_power(sweeps.reflection)
    flags = analysis.flags | budget.flags | {"outlier": sweeps.outliers}
    flagged = validity.verdict(
        flags, efficiency, budget.half_widths, analysis.circuit, cap, sweeps.frequency
    )
    failed_checks = {**budget.failed_checks, **inherited_checks(sweeps)}
    if analysis.method not in REASONS:
        failed_checks |= check_pair(sweeps, flagged)
    return EfficiencyResult(
        frequency=sweeps.frequency,
        efficiency=efficiency,
        efficiency_low=efficiency - half_width,
        efficiency_high=efficiency + half_width,
        e_gamma=analysis.formulas["e_gamma"],
        e_r=analysis.formulas["e_r"],
        e_g=analysis.formulas["e_g"],
        total_efficiency=efficiency * delivered,
        total_efficiency_low=efficiency * delivered - of_total,
        total_efficiency_high=efficiency * delivered + of_total,
        raw_e_gamma=weighted_efficiency(raw_power[0], raw_power[1]),
        flagged=flagged,
        budget=budget.half_widths,
        omitted=budget.omitted,
        method=analysis.method,
        reason=analysis.reason,
        smoothing=analysis.sweeps.description,
        notes=(*analysis.notes, *budget.notes),
        warnings=tuple(warnings),
        open=sweeps.open,
        capped=sweeps.capped,
        cap=cap,
        simulated=sweeps.simulated,
        _failed_checks=failed_checks,
    )
