"""A lot of 100 units with its report, against its 100 estimates one after another.

The units are the sample inverted-F, each detuned a little and with noise of its own. One in ten is
detuned enough to fail. A shared machine's speed drifts, so the two are timed in turn, several
times. The memory, read with psutil, is that of the command and its workers.
"""

import argparse
import subprocess
import sys
import tempfile
import time
import warnings
from contextlib import suppress
from pathlib import Path
from statistics import median

import numpy as np
import psutil

import labkit
from labkit.files.sweeps import new_sweep

SAMPLE = Path(__file__).parent.parent / "tests" / "samples" / "wheeler-cases" / "inverted-f"


def make_lot(folder, count):
    """Write the units, and return the band round the nominal resonance."""
    sweeps = {name: labkit.read_sweep(SAMPLE / f"{name}.s1p") for name in ("open", "capped")}
    generator = np.random.default_rng(0)
    for number in range(1, count + 1):
        detuning = generator.normal(0.04 * (number % 10 == 0), 0.002)
        for name, sweep in sweeps.items():
            noise = generator.normal(0, 5e-4, (*sweep.s.shape, 2)) @ [1, 1j]
            unit = new_sweep(sweep.f * (1 + detuning), sweep.s + noise, name, [sweep.comments])
            labkit.write_sweep(unit, folder / f"unit{number:03}-{name}.s1p")
    centre = sweeps["open"].f[np.abs(sweeps["open"].s).argmin()]
    return f"{0.995 * centre:.0f}-{1.005 * centre:.0f}Hz"


def one_after_another(folder):
    """Seconds, with the imports and the first call left out."""
    pairs = list(zip(*(sorted(folder.glob(f"*-{n}.s1p")) for n in ("open", "capped")), strict=True))
    labkit.estimate_efficiency(*pairs[0])
    start = time.perf_counter()
    for pair in pairs:
        labkit.estimate_efficiency(*pair)
    return time.perf_counter() - start


def whole_command(folder, band):
    """Wall seconds, the CPU seconds of each process (the command's first), and peak megabytes."""
    words = [
        "compare",
        "lot",
        "--at",
        band,
        "--least-total-efficiency",
        "45%",
        "--most-s11",
        "-5dB",
    ]
    start, peak, cpu = time.perf_counter(), 0, {}
    command = [sys.executable, "-m", "labkit", *words, "--junit", "junit.xml"]
    with (folder.parent / "output.txt").open("w") as output:
        process = psutil.Popen(command, cwd=folder.parent, stdout=output, stderr=subprocess.STDOUT)
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
                cpu |= {member.pid: sum(member.cpu_times()[:2]) for member in family}
                process.wait(timeout=0.2)
    if not (folder.parent / "comparison" / "report.pdf").exists():
        raise SystemExit((folder.parent / "output.txt").read_text())
    return time.perf_counter() - start, list(cpu.values()), peak / 2**20


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--units", type=int, default=100)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--keep", type=Path, help="a new folder for the lot and its report")
    options = parser.parse_args()
    warnings.simplefilter("ignore", labkit.LabkitWarning)
    with tempfile.TemporaryDirectory() as scratch:
        folder = (options.keep or Path(scratch)) / "lot"
        band = make_lot(folder, options.units)
        ratios, peak = [], 0
        for _ in range(options.rounds):
            serial = one_after_another(folder)
            wall, cpu, megabytes = whole_command(folder, band)
            ratios.append(wall / serial)
            peak = max(peak, megabytes)
            busy = " + ".join(f"{seconds:.1f}" for seconds in cpu if seconds > 1)
            print(
                f"{options.units} estimates {serial:.1f} s; labkit compare with its report "
                f"{wall:.1f} s ({busy} s of CPU), {wall / serial:.2f} of that"
            )
    met = "met" if median(ratios) <= 1 and peak < 1000 else "MISSED"
    print(f"Median {median(ratios):.2f}, and {peak:.0f} MB; no slower and under 1 GB: {met}")


if __name__ == "__main__":
    main()
