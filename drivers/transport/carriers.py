"""What carries the bytes: a socket, a serial port or a VISA library.

Sockets and serial ports are opened directly. PyVISA-py reads a port byte by byte, drops what it
has read when a timeout strikes, and takes a closed socket for a slow one.
"""

import errno
import os
import re
import socket
import threading
import time
from typing import Protocol, cast

import pyvisa
import serial
from pyvisa import rname
from pyvisa.constants import StatusCode
from pyvisa.resources import MessageBasedResource, SerialInstrument

from drivers.errors import Fault
from drivers.transport.resources import bus_of

_ONE_MANAGER = threading.Lock()  # two threads would each make the shared manager
_BLOCK = 65_536
_SERIAL_POLL = 0.02  # seconds; a port's timeout is set once, as each change reconfigures it
_USB_EXTRA = "run 'pip install pyusb libusb-package' (the extra usb)"
# By what PyVISA-py says when it lacks something: what that is, and the remedy.
_MISSING = {
    "install PyUSB": ("the package PyUSB", _USB_EXTRA),
    "PyUSB does not seem": ("the package libusb-package", _USB_EXTRA),
    "install linux-gpib": (
        "the package gpib-ctypes",
        "run 'pip install gpib-ctypes' (the extra gpib), or name a Prologix adapter as in "
        "PRLGX-ASRL::COM4::INTFC::16",
    ),
    "locate the gpib library": (
        "the GPIB adapter's own driver",
        "install NI-488.2, Keysight IO Libraries or linux-gpib",
    ),
}


class Carrier(Protocol):
    """Failures are raised as each library has them."""

    def send(self, data: bytes, seconds: float) -> None: ...

    def receive(self, seconds: float) -> bytes:
        """Whatever has arrived or is the first to, or nothing after `seconds`."""

    def clear(self) -> None:
        """Send a device clear, where the bus has one."""

    def close(self) -> None: ...


def open_carrier(name: str, seconds: float, baud: int) -> Carrier:
    if bus_of(name) not in ("socket", "serial") or "PYVISA_LIBRARY" in os.environ:
        return VisaCarrier(name, seconds, baud)
    parsed = rname.parse_resource_name(name)
    if isinstance(parsed, rname.TCPIPSocket):
        return SocketCarrier(parsed.host_address, int(parsed.port), seconds)
    port = cast(rname.ASRLInstr, parsed).board
    if address := re.fullmatch(r"socket://(.+):(\d+)", port):
        return SocketCarrier(address[1], int(address[2]), seconds)
    return SerialCarrier(f"COM{port}" if port.isdigit() else port, seconds, baud)


class SocketCarrier:
    def __init__(self, host: str, port: int, seconds: float) -> None:
        self._socket = socket.create_connection((host, port), seconds)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def send(self, data: bytes, seconds: float) -> None:
        self._socket.settimeout(seconds)
        self._socket.sendall(data)

    def receive(self, seconds: float) -> bytes:
        self._socket.settimeout(seconds)
        try:
            data = self._socket.recv(_BLOCK)
        except TimeoutError:
            return b""
        if not data:
            raise Fault("closed the connection")
        return data

    def clear(self) -> None:
        return

    def close(self) -> None:
        self._socket.close()


class SerialCarrier:
    def __init__(self, port: str, seconds: float, baud: int) -> None:
        try:
            self._port = serial.serial_for_url(
                port, baud, timeout=_SERIAL_POLL, write_timeout=seconds
            )
        except serial.SerialException as error:
            if error.errno == errno.EACCES:  # pySerial gives no number on Windows
                remedy = "join the port's group (on Linux, usually dialout) and log in again"
                raise Fault("may not be opened by this user", remedy, lasting=True) from error
            if error.errno:  # its own text says everything twice
                raise OSError(os.strerror(error.errno)) from error
            raise

    def send(self, data: bytes, seconds: float) -> None:
        self._port.write(data)

    def receive(self, seconds: float) -> bytes:
        deadline = time.monotonic() + seconds
        while not (data := self._port.read(self._port.in_waiting or 1)):
            if time.monotonic() >= deadline:
                break
        return bytes(data)

    def clear(self) -> None:
        return

    def close(self) -> None:
        self._port.close()


class VisaCarrier:
    def __init__(self, name: str, seconds: float, baud: int) -> None:
        self._is_stream = bus_of(name) in ("socket", "serial")
        try:
            with _ONE_MANAGER:
                manager = pyvisa.ResourceManager("")
            opened = manager.open_resource(name, open_timeout=round(1000 * seconds))
        except Exception as error:  # PyVISA-py raises plain Exception, among others
            for sign, (lacking, remedy) in _MISSING.items():
                if sign in str(error):
                    cause = f"cannot be opened without {lacking}"
                    raise Fault(cause, remedy, lasting=True) from error
            raise
        self._resource = cast(MessageBasedResource, opened)
        if isinstance(opened, SerialInstrument):
            opened.baud_rate = baud

    def send(self, data: bytes, seconds: float) -> None:
        self._allow(seconds)
        self._resource.write_raw(data)

    def receive(self, seconds: float) -> bytes:
        self._allow(seconds)
        try:
            if self._is_stream:
                return self._resource.read_bytes(getattr(self._resource, "bytes_in_buffer", 0) or 1)
            return self._resource.read_raw()
        except pyvisa.VisaIOError as error:
            if error.error_code == StatusCode.error_timeout:
                return b""
            raise

    def clear(self) -> None:
        if not self._is_stream:  # on a socket it spins once the peer has left
            self._resource.clear()

    def close(self) -> None:
        self._resource.close()

    def _allow(self, seconds: float) -> None:
        self._resource.timeout = max(round(1000 * seconds), 1)
