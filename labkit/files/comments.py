"""What a sweep's comments say about it."""

import re
from collections.abc import Iterable

import skrf

from labkit.files.disk.text import one_line

MAGNITUDE_ONLY = "Magnitude only: the phase was not measured, and the zeros are not data."
CALIBRATED = "Corrected by labkit"
ERROR_FREE = "Simulated without calibration errors"
"""The comment on a sweep of the simulated analyzer that was corrected with ideal standards."""
FAILED_CHECK = "Failed check: "
"""With the check's kind, on a run's calibrated sweeps, which users copy elsewhere."""

# What labkit's solvers write, and `calibrate` for the simulated analyzer with its ideal standards.
_ERROR_FREE = re.compile(rf"Simulated: [\w -]*(moment method|cavity model)|{ERROR_FREE}")
_MOST_COMMENTS = 200
_UNCALIBRATED = re.compile(
    r"\b(non-?|un|not )calibrated\b|\bcorrection\d?\W{1,4}(s\d\d\W{1,3})?off\b", re.IGNORECASE
)
_MEASURED = re.compile(
    r"(?:\b(?:params?|parameters?|meas(?:urements?|\.? ?type)?)\s*[:=,;\t]"
    r"|^\W*(?:freq|[kmg]?hz))(.*)"
)
_PARAMETER = re.compile(r"(?:(?<![a-z0-9])|re|im|db|mag|ang)s([1-9])([1-9])(?!\d| ?=)")


def comments_of(network: skrf.Network) -> list[str]:
    return [line for line in (network.comments or "").splitlines() if line.strip()]


def tidy_comments(comments: Iterable[str]) -> list[str]:
    """Distinct one-line comments; of very many, the first, the last and a simulation's mark."""
    lines = dict.fromkeys(one_line(comment).strip().rstrip(',;" ') for comment in comments)
    kept = [line for line in lines if line]
    middle = slice(_MOST_COMMENTS // 2, -_MOST_COMMENTS // 2)
    kept[middle] = [line for line in kept[middle] if "simulated" in line.lower()][:1]
    return kept


def says_uncalibrated(comments: list[str]) -> bool:
    if any(line.startswith(CALIBRATED) for line in comments):
        return False
    return any(_UNCALIBRATED.search(line) for line in comments)


def checks_failed_by(network: skrf.Network) -> list[str]:
    found = (
        re.fullmatch(rf"{FAILED_CHECK}([a-z0-9-]+)", line.strip()) for line in comments_of(network)
    )
    return [kind[1] for kind in found if kind]


def is_error_free(network: skrf.Network) -> bool:
    """Whether labkit simulated this sweep without any error of calibration."""
    return any(_ERROR_FREE.match(line.strip()) for line in comments_of(network))


def stated_transmission(comments: Iterable[str]) -> tuple[int, int] | None:
    """The S-parameter of a line such as "Measurement: S21", unless a reflection is named too."""
    statements = (_MEASURED.search(line.lower()) for line in comments)
    named = [(int(i), int(j)) for s in statements if s for i, j in _PARAMETER.findall(s[1])]
    return named[0] if named and all(i != j for i, j in named) else None


def simulation_notes(*networks: skrf.Network) -> list[str]:
    """The comments that a result must inherit because one of its inputs was simulated."""
    lines = (line for network in networks for line in comments_of(network))
    return [line for line in dict.fromkeys(lines) if "simulated" in line.lower()]
