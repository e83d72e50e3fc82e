"""NanoVNA V2 (S-A-A-2) and LiteVNA: registers and a queue of records, all binary."""

from dataclasses import replace

import numpy as np

from drivers.capture import ComplexArray, Correction, SweepSettings, TakenSweep, hertz
from drivers.driver import Driver, as_reflection, piece_size, settings_read_back
from drivers.errors import Fault

_READ = {1: 0x10, 2: 0x11, 4: 0x12}
_WRITE = {1: 0x20, 2: 0x21, 8: 0x23}
_READ_QUEUE = 0x18
_START, _STEP, _POINTS, _REPEATS = 0x00, 0x10, 0x20, 0x22
_SWEEP_REGISTERS = {_START: 8, _STEP: 8, _POINTS: 2, _REPEATS: 2}
_USB_MODE, _QUEUE, _AVERAGING, _VERSIONS = 0x26, 0x30, 0x40, range(0xF0, 0xF5)
_UNCORRECTED_RECORDS, _LEAVE_USB_MODE = 0, 2
_FIRST_PLUS4_BOARD = 4
_SIMULATED_BOARD = ord("S")  # the protocol has no text in which to say so
_RECORD = np.dtype(
    [
        ("forward", "<i4", 2),
        ("reflected", "<i4", 2),
        ("through", "V8"),
        ("index", "<u2"),
        ("", "V6"),
    ]
)
_BATCH, _LONGEST_BATCH = 48, 255
_SECONDS_PER_POINT = 0.07
_RECORDS_PER_PAUSE = 4  # it sends each as it is measured, but a new sweep is slow to start
_LOWEST, _SYNTHESIZER_FROM = 50e3, 140e6
_FALLBACK = SweepSettings(start=100e6, stop=900e6, points=201, averages=1)


class NanoVnaV2(Driver):
    """The instrument sweeps without pause, so the settings are kept here until `sweep`."""

    family = "nanovna-v2"
    has_whole_steps = True

    _most_points = 1024  # beyond this it clamps, yet reads back what was written
    _highest = 3e9
    _resolution = 10e3
    _seconds_per_record = _SECONDS_PER_POINT
    _owed = 0
    """Bytes of records that were asked for and have not been read."""
    _plan: SweepSettings | None = None

    def greet(self) -> None:
        self.resynchronize()
        variant, _, board, major, minor = self._read(dict.fromkeys(_VERSIONS, 1)).values()
        if major == 0xFF:
            raise Fault("is in its bootloader", "switch it off and on", lasting=True)
        if variant != 2:
            raise Fault(f"is of the unknown variant {variant}", "check the driver's name")
        model = "NanoVNA V2"
        if (board, major, minor) == (2, 2, 2):
            model, self._most_points, self._highest = "LiteVNA", 65_535, 6.3e9
            self._resolution = 1
        elif _FIRST_PLUS4_BOARD <= board < _SIMULATED_BOARD:
            self._highest = 4.4e9
        revision = "simulated" if board == _SIMULATED_BOARD else f"board {board}"
        self.identity = f"{model}, {revision}, firmware {major}.{minor}"

    def resynchronize(self) -> None:
        self.link.write(bytes(8) + b"\r" * 8)
        work = _RECORDS_PER_PAUSE * self._seconds_per_record if self._owed else 0
        self.link.read_until(b"2" * 8, work=work, size=self._owed)
        self._owed = 0
        self.link.drain()

    def release(self) -> None:
        self._write(_USB_MODE, 1, _LEAVE_USB_MODE)
        self.link.write(b"\r")
        self.link.read(1)

    def prepare(self, wanted: SweepSettings) -> None:
        # Its own averaging makes each point that many times slower.
        averaging = self._read({_AVERAGING: 1})[_AVERAGING]
        self._seconds_per_record = _SECONDS_PER_POINT * max(averaging, 1)
        registers = self._read(_SWEEP_REGISTERS)
        found = _as_settings(registers, self._most_points)
        self.on_restore("sweep", lambda: self._resume(registers if found else {}))
        if found is None and None in (wanted.start, wanted.stop):
            self.warnings.append("does not report the sweep on its screen; give a start and a stop")
        self._plan = found or _FALLBACK

    def read_settings(self) -> SweepSettings:
        return (
            self._plan or _as_settings(self._read(_SWEEP_REGISTERS), self._most_points) or _FALLBACK
        )

    def usable_points(self, wanted: int) -> int:
        return piece_size(wanted, self._most_points)

    def apply(self, changes: SweepSettings, present: SweepSettings) -> None:
        start, stop, points = present.grid()
        points = changes.points or points
        start, stop = round(changes.start or start), round(changes.stop or stop)
        step = max((stop - start) // (points - 1), 1)
        self._plan = replace(
            present,
            start=float(start),
            stop=float(start + step * (points - 1)),
            points=points,
            averages=changes.averages or present.averages,
        )

    def read_correction(self) -> Correction:
        return "raw"

    def sweep(self, settings: SweepSettings, *, raw: bool) -> TakenSweep:
        start, stop, points = settings.grid()
        self.check_range(settings, _LOWEST, self._highest)
        self.doubt = "sends uncorrected data even when it is calibrated; calibrate on the host"
        step = round((stop - start) / (points - 1))
        if step < self._resolution and stop > _SYNTHESIZER_FROM:
            self.warnings.append(
                f"tunes only in steps of about {hertz(self._resolution)}, so these points are "
                "not where they are listed; use fewer"
            )
        # Another program may have left it sending samples or, on a LiteVNA, corrected records.
        self._write(_USB_MODE, 1, _UNCORRECTED_RECORDS)
        self._write_sweep({_START: round(start), _STEP: step, _POINTS: points, _REPEATS: 1})
        self._write(_QUEUE, 1, 0)
        reflection = self._collect(points, settings.averages or 1)
        frequency = start + step * np.arange(points, dtype=float)
        return TakenSweep(frequency, as_reflection(reflection.view(float), points), "raw")

    def _collect(self, points: int, averages: int) -> ComplexArray:
        """The mean of `averages` records at each index. They start anywhere, and may skip."""
        total = np.zeros(points, dtype=complex)
        counts = np.zeros(points, dtype=int)
        unused, has_gaps = 0, False
        while missing := int((averages - counts).sum()):
            if unused > 6 * points + 2 * _LONGEST_BATCH:
                raise Fault(f"never sent {np.count_nonzero(counts < averages)} of its points")
            # Its queue drops records only between requests, so long ones close gaps soonest.
            batch = min(points, _LONGEST_BATCH) if has_gaps else min(missing, _BATCH)
            self.link.write(bytes([_READ_QUEUE, _QUEUE, batch]))
            self._owed = batch * _RECORD.itemsize
            pause = max(_RECORDS_PER_PAUSE * self._seconds_per_record, batch * _SECONDS_PER_POINT)
            block = self.link.read(self._owed, work=pause)
            self._owed = 0
            records = np.frombuffer(block, _RECORD)
            forward, reflected = (records[wave] @ [1, 1j] for wave in ("forward", "reflected"))
            if (records["index"] >= points).any() or not forward.all():
                raise Fault("sent a record that holds no measurement of this sweep")
            for index, value in zip(records["index"].tolist(), reflected / forward, strict=True):
                if counts[index] < averages:
                    total[index] += value
                    counts[index] += 1
                    unused = 0
                else:
                    unused, has_gaps = unused + 1, True
        total /= averages
        return total

    def _resume(self, registers: dict[int, int]) -> None:
        self._plan = None
        if registers:
            self._write_sweep(registers)

    def _write_sweep(self, registers: dict[int, int]) -> None:
        for address, value in registers.items():
            self._write(address, _SWEEP_REGISTERS[address], value)
        held = self._read(_SWEEP_REGISTERS)
        if held != registers and any(held.values()):  # all zeros: it does not read them back
            raise Fault("does not hold the sweep that was written to it")

    def _write(self, address: int, size: int, value: int) -> None:
        self.link.write(bytes([_WRITE[size], address]) + value.to_bytes(size, "little"))

    def _read(self, sizes: dict[int, int]) -> dict[int, int]:
        """Registers by address. Any bytes are a valid value, so each is read twice."""
        request = b"".join(
            bytes([_READ[min(size, 4)], address + offset])
            for address, size in sizes.items()
            for offset in range(0, size, 4)
        )
        self.link.write(2 * request)
        first, second = (
            {address: int.from_bytes(self.link.read(n), "little") for address, n in sizes.items()}
            for _ in range(2)
        )
        if first != second:
            raise Fault("gave two different readings of one register")
        return first


def _as_settings(registers: dict[int, int], most_points: int) -> SweepSettings | None:
    start, step, points = registers[_START], registers[_STEP], min(registers[_POINTS], most_points)
    if not start or not step or points < 2:
        return None
    stop = start + step * (points - 1)
    return settings_read_back(start=float(start), stop=float(stop), points=points, averages=1)
