"""Deadlines, serial ports and Prologix adapters."""

import errno
import os
import re
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from drivers.analyzer import SweepSettings
from drivers.connection import connect
from drivers.errors import InstrumentError, SettingError
from drivers.transport import prologix
from drivers.transport.link import Link, Silence
from drivers.transport.resources import PrologixRoute, prologix_route


@pytest.fixture
def link_to(stranger):
    links = []

    def open_link(converse, timeout):
        links.append(Link(stranger(converse), timeout))
        links[-1].open()
        return links[-1]

    yield open_link
    for link in links:
        link.close()


def test_a_deadline_is_renewed_while_data_arrive(link_to):
    def dribble(client):
        for byte in b"twelve bytes\n":
            time.sleep(0.05)
            client.sendall(bytes([byte]))

    with ThreadPoolExecutor() as pool:
        by_count = pool.submit(link_to(dribble, timeout=0.4).read, 12)
        assert link_to(dribble, timeout=0.4).read_until(b"\n") == b"twelve bytes"
        assert by_count.result() == b"twelve bytes"


def test_but_not_for_ever(link_to):
    def drone(client):
        while True:
            client.sendall(b"no end " * 10)
            time.sleep(0.005)

    with pytest.raises(Silence):
        link_to(drone, timeout=0.1).read_until(b"\n")


def test_an_interrupted_wait_is_made_up_by_the_next(link_to):
    def busy(client):
        time.sleep(0.3)
        client.sendall(b"done\n")

    link = link_to(busy, timeout=0.05)
    link.write(b"sweep\n", work=10)
    assert link.read_until(b"\n") == b"done"


def test_records_that_come_one_by_one_outlast_the_timeout(rig):
    bench = rig("nanovna-v2", realtime=True)
    analyzer = bench.connect()
    analyzer._driver.link.timeout = 0.2
    capture = analyzer.capture(SweepSettings(points=70))
    assert capture.attempts == 1


def test_a_serial_port_is_read_in_blocks(rig):
    bench, blocks = rig("nanovna-h4"), []
    analyzer = bench.connect(bench.terminal(), recorder=lambda _, data: blocks.append(len(data)))
    analyzer.capture(SweepSettings(points=401), raw=True)
    assert sum(blocks) > 100 * len(blocks)


@pytest.mark.skipif(os.name != "posix", reason="Windows words these errors itself")
def test_a_serial_port_that_is_absent_or_forbidden(tmp_path, monkeypatch):
    def forbid(*_):
        raise PermissionError(errno.EACCES, "Permission denied")

    with pytest.raises(InstrumentError, match=r"opened \(No such file or directory\); check"):
        connect(str(tmp_path / "port"))
    with monkeypatch.context() as patch:
        patch.setattr(os, "open", forbid)  # file modes do not stop root
        with pytest.raises(InstrumentError, match=r"by this user; .*dialout"):
            connect(str(tmp_path / "port"))


def test_a_rigexpert_is_found_at_its_own_baud_rate(rig, impatient):
    termios = pytest.importorskip("termios")
    bench = rig("rigexpert")
    port, execute = bench.terminal(), bench.instrument.execute
    with Path(port).open("rb", buffering=0) as line:
        bench.instrument.execute = lambda command: (
            execute(command) if termios.tcgetattr(line)[4] == termios.B38400 else b""
        )
        assert bench.connect(port, driver=None).identity == "RigExpert AA-1400 SIMULATED"


class Adapter:
    """A Prologix controller as another program left it, with one instrument at address 16."""

    def __init__(self, bench):
        self._bench = bench
        self.settings = {"addr": "5", "auto": "1", "eos": "0"}
        self.delay = self.hold = 0
        """Seconds for which a sweep delays its reply, or holds the bus."""
        self._reply, self._ready = b"", 0

    def __call__(self, client):
        received = b""
        while data := client.recv(4096):
            received += data
            while line := re.match(rb"((?:\x1b.|[^\x1b\r\n])*)[\r\n]", received, re.DOTALL):
                received = received[line.end() :]
                client.sendall(self._obey(line[1]))

    def _obey(self, line):
        if not line.startswith(b"++"):
            message = re.sub(rb"\x1b(.)|\+", lambda m: m[1] or b"", line, flags=re.DOTALL)
            if self.settings["addr"] == "16":
                before = self._bench.channel.spent
                self._reply = self._bench.panel(message + b"\n")
                swept = self._bench.channel.spent > before
                time.sleep(self.hold * swept)
                self._ready = max(self._ready, time.monotonic() + self.delay * swept)
            return self._read() if self.settings["auto"] == "1" else b""
        name, _, value = line[2:].decode().partition(" ")
        self.settings[name] = value
        if name == "clr":
            self._reply = b""
        return self._read() if name == "read" else b""

    def _read(self):
        patience = int(self.settings.get("read_tmo_ms", 500)) / 1000
        wait = max(self._ready - time.monotonic(), 0) if self._reply else patience
        time.sleep(min(wait, patience))
        if time.monotonic() < self._ready:
            return b""
        reply, self._reply = self._reply, b""
        return reply


@pytest.mark.parametrize("name", ["hp8510", "hp8753", "ena"])
def test_a_sweep_through_a_prologix_adapter(rig, stranger, monkeypatch, impatient, name):
    monkeypatch.setattr(prologix, "_READ_SECONDS", 0.05)
    bench = rig(name)
    found, adapter = bench.state(), Adapter(bench)
    adapter.delay = 0.15  # longer than the adapter listens
    place = stranger(adapter).removeprefix("TCPIP::").removesuffix("::SOCKET")
    capture = bench.connect(f"PRLGX-TCPIP::{place}::INTFC::16", driver=None).capture()
    assert (capture.correction, capture.attempts) == ("corrected", 1)
    assert bench.error(capture) < 2e-6
    assert bench.state() == found


def test_reads_that_queue_up_while_the_bus_is_held_are_waited_out(rig, stranger, monkeypatch):
    monkeypatch.setattr(prologix, "_READ_SECONDS", 0.1)
    monkeypatch.setattr(prologix, "_LATENCY", 0.03)
    bench = rig("hp8510")
    adapter = Adapter(bench)
    adapter.hold = 1.2
    place = stranger(adapter).removeprefix("TCPIP::").removesuffix("::SOCKET")
    analyzer = bench.connect(f"PRLGX-TCPIP::{place}::INTFC::16", timeout=0.6)
    assert analyzer.capture().attempts == 1


@pytest.mark.parametrize(
    ("name", "adapter", "address"),
    [
        ("PRLGX-ASRL::COM4::INTFC::16", "ASRL4::INSTR", 16),
        ("PRLGX-ASRL0::/dev/ttyUSB0::INTFC", "ASRL/dev/ttyUSB0::INSTR", None),
        ("PRLGX-TCPIP::192.0.2.7::INTFC GPIB0::9::INSTR", "TCPIP::192.0.2.7::1234::SOCKET", 9),
    ],
)
def test_prologix_names(name, adapter, address):
    assert prologix_route(name) == PrologixRoute(adapter, address)


def test_a_gpib_address_that_cannot_be():
    with pytest.raises(SettingError, match="from 0 to 30"):
        prologix_route("PRLGX-ASRL::COM4::INTFC::31")
