"""The path for buses with messages and a device clear, against a stand-in for the VISA library."""

import os
import subprocess
import sys
from dataclasses import replace

import pytest
import pyvisa
from pyvisa.constants import StatusCode

from drivers.analyzer import SweepSettings


class Bus:
    """A new message discards an unread reply. An 8510 is blocked by an unknown mnemonic."""

    timeout = 0

    def __init__(self, bench):
        self._bench = bench
        self._reply = b""
        self.blocked = False
        self.clears = 0
        self._since = 0

    def open_resource(self, name, open_timeout):
        return self

    def write_raw(self, message):
        held, self._since = self._bench.channel.spent - self._since, self._bench.channel.spent
        if 1000 * held > self.timeout:  # it holds the bus while it sweeps
            raise pyvisa.VisaIOError(StatusCode.error_timeout)
        self._reply = b""
        received = bytearray(message)
        instrument = self._bench.instrument
        while not self.blocked and (command := instrument.take_command(received)) is not None:
            errors = len(self._bench.channel.errors)
            self._reply += instrument.execute(command)
            failed = len(self._bench.channel.errors) > errors
            self.blocked = failed and self._bench.family == "hp8510"

    def read_raw(self):
        if not self._reply:
            raise pyvisa.VisaIOError(StatusCode.error_timeout)
        reply, self._reply, self._since = self._reply, b"", self._bench.channel.spent
        return reply

    def clear(self):
        self._reply, self.blocked = b"", False
        self.clears += 1

    def close(self):
        pass


@pytest.fixture
def on_gpib(rig, monkeypatch):
    def attach(family):
        bench = rig(family)
        bus = Bus(bench)
        monkeypatch.setattr(pyvisa, "ResourceManager", lambda library: bus)
        return bench, bus

    return attach


@pytest.mark.parametrize("name", ["hp8510", "hp8753", "pna", "rohde-schwarz"])
def test_identified_swept_and_put_back(on_gpib, name):
    bench, bus = on_gpib(name)
    bench.panel({"hp8510": "S21;RAMP;"}.get(name, ""))
    found = bench.state()
    capture = bench.connect("GPIB0::16::INSTR", driver=None).capture()
    assert capture.correction == "corrected"
    assert bench.error(capture) < 2e-6
    assert bench.state() == found
    assert bus.clears == (0 if name.startswith("hp") else 1)


def test_an_8510_that_an_unconfirmed_query_blocks_is_cleared(on_gpib):
    bench, bus = on_gpib("hp8510")
    bench.forget(r"CORR\?|PARA\?|SWEM\?|OUTPRAW1")
    capture = bench.connect("GPIB0::16::INSTR").capture(raw=True)
    assert capture.correction == "unknown"
    assert bench.error(capture) < 2e-6
    assert bus.clears == 4


def test_an_8510_that_drops_its_correction_says_so(on_gpib):
    bench, _ = on_gpib("hp8510")
    capture = bench.connect("GPIB0::16::INSTR").capture(SweepSettings(points=51))
    assert capture.correction == "raw"
    assert "select the cal set" in capture.warnings[-1]


def test_an_8510_holds_the_bus_for_longer_than_the_timeout(on_gpib):
    bench, _ = on_gpib("hp8510")
    bench.channel.hardware = replace(bench.channel.hardware, seconds_per_point=0.05)
    capture = bench.connect("GPIB0::16::INSTR", timeout=1).capture()
    assert capture.attempts == 1
    assert bench.channel.spent > 5


WITHOUT_PACKAGES = """
import sys
sys.modules.update(dict.fromkeys(["usb", "gpib_ctypes", "gpib"]))
from drivers.connection import connect
from drivers.errors import InstrumentError
for resource in ("USB0::0x0957::0x0D09::MY1::INSTR", "GPIB0::16::INSTR"):
    try:
        connect(resource)
    except InstrumentError as error:
        print(error)
"""


def test_a_missing_package_is_named():
    """In PyVISA-py's own words, which it chooses on import."""
    command = [sys.executable, "-c", WITHOUT_PACKAGES]
    environment = os.environ | {"PYVISA_LIBRARY": "@py"}
    usb, gpib = subprocess.check_output(command, env=environment, text=True).splitlines()
    assert "pip install pyusb libusb-package" in usb and "pip install gpib-ctypes" in gpib
