"""A Linux SPI device through PureIO, as a bus that knows its real clock and never splits."""

from __future__ import annotations

import copy
import errno
import os
import re
import weakref
from collections.abc import Callable
from typing import Any

from f5led._cpython.fast_spi import FastSPIOutput
from f5led._linux import blinka_privates
from f5led._linux.bus_timing import search
from f5led._linux.bus_timing.stopwatch import Stopwatch
from f5led._linux.machine.boot_config import BootConfig
from f5led._linux.machine.locks import mark_bus, warn_of_other_program
from f5led._linux.machine.model import read_text, this_machine
from f5led._linux.outputs.lines import USE_SPI, first_bus_users
from f5led._linux.problems.device_problems import spi_problem
from f5led._specs.platforms import PI_MOSI, PI_MOSIS, UNBROKEN_BYTES, exact_spi_clock, pi_spi_clock
from f5led.chips import Chip
from f5led.outputs.waveform import Waveform

_DEFAULT_BUFSIZ = 4096
# Some controllers, such as Rockchip's, count a transfer's bytes in 16 bits.
_LONGEST_COUNTED = 65535

# What timing showed, for each device and chip.
_findings: dict[tuple[str, Chip], search.Finding] = {}


def spi_clock() -> Callable[[int], int]:
    """Return the rule from requested to real SPI clock, which Linux does not report."""
    machine = this_machine()
    return pi_spi_clock(BootConfig(machine).spi_source_mhz) if machine.is_pi else exact_spi_clock


def kernel_bufsiz() -> int | None:
    """Return the longest transfer that the kernel takes, or ``None`` if it does not say."""
    text = (read_text("/sys/module/spidev/parameters/bufsiz") or "").strip()
    if not text.isdecimal():
        return None
    # The kernel rounds a transfer up to its DMA alignment, at most 128, before it compares.
    return int(text) - int(text) % 128


def bufsiz_fix(size: int) -> str:
    """Say how to let the kernel carry ``size`` bytes at once."""
    bufsiz = 65536
    while bufsiz < size:
        bufsiz *= 2
    where = "the kernel command line"
    if this_machine().is_pi:
        where = "the line in /boot/firmware/cmdline.txt"
    elif this_machine().family == "Jetson":
        where = "the APPEND line in /boot/extlinux/extlinux.conf"
    return (
        f"add spidev.bufsiz={bufsiz} to {where} (or, where spidev is a module, put "
        + f"'options spidev bufsiz={bufsiz}' in /etc/modprobe.d/spidev.conf) and reboot"
    )


def bufsiz_message(n: int, size: int, limit: int, longest: int) -> str:
    """Say that the kernel cannot carry a frame, and how to mend that."""
    return (
        f"{n} pixels need an SPI transfer of {size} bytes, but the kernel allows {limit}, "
        + f"enough for {longest} pixels: {bufsiz_fix(size)}"
    )


def bufsiz_problem(waveform: Waveform, chip: Chip, n: int) -> str | None:
    """Return that message, if it applies to these frames."""
    size, limit = waveform.transfer_bytes(chip, n), kernel_bufsiz()
    if limit is None or size <= limit:
        return None
    return bufsiz_message(n, size, limit, waveform.pixels_in(chip, limit))


def within_bufsiz(finding: search.Finding, usual: Waveform, chip: Chip, n: int) -> search.Finding:
    """Go back to the usual waveform, with a warning, if the kernel can carry only that one."""
    size, usual_size = (each.transfer_bytes(chip, n) for each in (finding.waveform, usual))
    limit = kernel_bufsiz() or max(_DEFAULT_BUFSIZ, usual_size)
    if not usual_size <= limit < size:
        return finding
    doubt = (
        search.slow_clock(chip, usual, finding.usual_hz)
        + ". A longer pattern suits it, but then "
        + bufsiz_message(n, size, limit, finding.waveform.pixels_in(chip, limit))
    )
    return search.unchanged(usual, finding.usual_hz)._replace(doubt=doubt)


def bus_doubt(mosi: int | None) -> str | None:
    """Say what may go wrong on the bus that a Pi has on this GPIO."""
    if this_machine().is_pi_1_to_4 and mosi not in (None, PI_MOSI):
        return f"this SPI bus has no DMA, and is reported to garble frames: use SPI0; {USE_SPI}"
    return None


def mosi_of(path: str) -> int | None:
    """Return the GPIO that a Pi would have a device's data on, if it is one of the first buses."""
    bus = re.search(r"/dev/spidev(\d+)\.", os.path.realpath(path))
    return PI_MOSIS.get(int(bus[1])) if bus else None


class Spidev:
    """The part of ``busio.SPI`` that an output uses, over a PureIO device.

    :param path: The device's path, or a link to it.
    :param shared: The Blinka bus that owns the device, if there is one. It keeps the lock.
    """

    def __init__(self, device: Any, path: str, shared: Any = None) -> None:
        self._device = device
        self.path = os.path.realpath(path)
        self.shared = shared
        #: The GPIO that a Pi would have its data on, if that is known.
        self.mosi = mosi_of(path)
        self._real_hz = spi_clock()
        self._request_hz = 0
        self._release = None
        if shared is None:  # PureIO never closes its descriptor
            self._release = weakref.finalize(self, os.close, device.handle)
            self._release.atexit = False  # a program's own exit handler may still send a frame

    @classmethod
    def open(cls, path: str) -> Spidev:
        """Open a device such as ``/dev/spidev0.0``."""
        from Adafruit_PureIO.spi import SPI

        try:
            bus = cls(SPI(path), path)
        except OSError as error:
            raise (spi_problem(path) or error) from None
        try:
            bus._device.mode = 0
        except OSError as error:
            bus.close()
            raise OSError(f"{path} is not an SPI device: see ls /dev/spidev*") from error
        return bus

    @classmethod
    def beneath(cls, bus: Any) -> Spidev:
        """Return the Linux device under a Blinka bus."""
        device = blinka_privates.pureio_beneath(bus)
        return cls(device, f"/proc/self/fd/{device.handle}", bus)

    def try_lock(self) -> bool:
        """The kernel keeps the messages of a device that is not shared apart."""
        return True

    def unlock(self) -> None:
        pass

    def configure(self, *, baudrate: int, **_: int) -> None:
        self._request_hz = baudrate
        self._device.mode = 0

    @property
    def frequency(self) -> int:
        return self._real_hz(self._request_hz)

    def write(self, data: bytearray) -> None:
        self._transfer(data, self._request_hz)

    def stopwatch(self) -> Stopwatch:
        return Stopwatch(self._transfer, kernel_bufsiz() or _DEFAULT_BUFSIZ)

    def close(self) -> None:
        """Close the device if it was opened here."""
        if self._release:
            self._release()

    def _transfer(self, data: bytes | bytearray, request_hz: int) -> None:
        # PureIO's pause between chunks would latch the LEDs in mid-frame.
        device = copy.copy(self._device)
        device.chunk_size = len(data)
        try:
            # The clock goes with the transfer: the device's own is shared with its other users.
            device.writebytes(data, request_hz, 8)
        except Exception as error:
            if isinstance(error.__cause__, TimeoutError):  # PureIO makes it a bare Exception
                raise TimeoutError(errno.ETIMEDOUT, str(error)) from error
            raise


class SpidevOutput(FastSPIOutput):
    """SPI output through the kernel. It closes ``bus``, also if the chain is refused."""

    def __init__(self, bus: Spidev, chip: Chip, n: int, exact: bool) -> None:
        self._chip, self._n = chip, n
        self._clock_doubt: str | None = None
        self._mark = mark_bus(bus.path)
        try:
            if self._mark.others_on():
                warn_of_other_program(bus.path)
            unbroken = UNBROKEN_BYTES.get(this_machine().family)
            super().__init__(bus, chip, n, exact, unbroken, bus.shared)
            self._doubt(self._clock_doubt, exact)
            self._doubt(bus_doubt(bus.mosi), exact)
        except BaseException:
            bus.close()
            self._mark.close()
            raise
        if bus.mosi == PI_MOSI:
            first_bus_users.add(self)

    def close(self) -> None:
        self._bus.close()
        self._mark.close()
        first_bus_users.discard(self)

    def _choose(self, chip: Chip) -> Waveform:
        waveform = super()._choose(chip)
        if not this_machine().is_pi:  # a Pi's dividers are known
            key = (self._bus.path, chip)
            if key not in _findings:
                _findings[key] = search.check(chip, waveform, self._bus.stopwatch())
            finding = within_bufsiz(_findings[key], waveform, chip, self._n)
            waveform, self._clock_doubt = finding.waveform, finding.doubt
        problem = bufsiz_problem(waveform, chip, self._n)
        if problem:
            raise ValueError(problem)
        return waveform

    def _send(self, data: bytearray) -> None:
        try:
            super()._send(data)
        except OSError as error:
            if error.errno == errno.EMSGSIZE:
                fix = bufsiz_fix(len(data))
            elif error.errno == errno.EINVAL and len(data) > _LONGEST_COUNTED:
                longest = self._waveform.pixels_in(self._chip, _LONGEST_COUNTED)
                fix = f"this SPI controller carries at most {longest} pixels, so split the chain"
            else:
                raise
            message = f"the kernel refused a frame of {len(data)} bytes: {fix}"
            raise OSError(error.errno, message) from error
