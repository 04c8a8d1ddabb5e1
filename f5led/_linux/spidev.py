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
from f5led._linux.boot_config import BootConfig
from f5led._linux.devices import spi_problem
from f5led._linux.lines import USE_SPI, first_bus_users
from f5led._linux.machine import read_text, this_machine
from f5led._specs.platforms import PI_MOSI, PI_MOSIS, UNBROKEN_BYTES, exact_spi_clock, pi_spi_clock
from f5led.chips import Chip
from f5led.outputs.waveform import Waveform


def spi_clock() -> Callable[[int], int]:
    """Return the rule from requested to real SPI clock, which Linux does not report."""
    machine = this_machine()
    return pi_spi_clock(BootConfig(machine).spi_source_mhz) if machine.is_pi else exact_spi_clock


def kernel_bufsiz() -> int | None:
    """Return the longest transfer that the kernel takes, or ``None`` if it does not say."""
    text = (read_text("/sys/module/spidev/parameters/bufsiz") or "").strip()
    # The kernel rounds a transfer up to its DMA alignment, at most 128, before it compares.
    return int(text) // 128 * 128 if text.isdecimal() else None


def bufsiz_fix(size: int) -> str:
    """Say how to let the kernel carry ``size`` bytes at once."""
    bufsiz = max(65536, 1 << (size - 1).bit_length())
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


def bus_doubt(mosi: int | None) -> str | None:
    """Say what may go wrong on the bus that a Pi has on this GPIO."""
    if this_machine().is_pi_1_to_4 and mosi not in (None, PI_MOSI):
        return f"this SPI bus has no DMA, and is reported to garble frames: use SPI0; {USE_SPI}"
    return None


def mosi_of(path: str) -> int | None:
    """Return the GPIO that a Pi would have a device's data on, if it is one of the first buses."""
    bus = re.match(r"/dev/spidev(\d+)\.", os.path.realpath(path))
    return PI_MOSIS.get(int(bus[1])) if bus else None


class Spidev:
    """The part of ``busio.SPI`` that an output uses, over a PureIO device.

    :param mosi: The GPIO that a Pi would have its data on, if that is known.
    :param shared: The Blinka bus that owns the device, if there is one. It keeps the lock.
    """

    def __init__(self, device: Any, mosi: int | None, shared: Any = None) -> None:
        self._device = device
        self.shared = shared
        self.mosi = mosi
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
            bus = cls(SPI(path), mosi_of(path))
        except OSError as error:
            raise (spi_problem(path) or error) from None
        try:
            bus._device.mode = 0
        except OSError as error:
            bus.close()
            raise OSError(f"{path} is not an SPI device: see ls /dev/spidev*") from error
        return bus

    @classmethod
    def beneath(cls, bus: Any) -> Spidev | None:
        """Return the Linux device under a Blinka bus, which gives no public way to it."""
        device = getattr(getattr(bus, "_spi", None), "_spi", None)
        if not hasattr(device, "chunk_size"):
            return None
        pins = list(getattr(bus, "_pins", ()))
        return cls(device, next((gpio for gpio in PI_MOSIS.values() if gpio in pins), None), bus)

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
        # PureIO's pause between chunks would latch the LEDs in mid-frame.
        device = copy.copy(self._device)
        device.chunk_size = len(data)
        try:
            # The clock goes with the transfer: the device's own is shared with its other users.
            device.writebytes(data, self._request_hz, 8)
        except OSError as error:
            if error.errno != errno.EMSGSIZE:
                raise
            message = f"the kernel refused a frame of {len(data)} bytes: {bufsiz_fix(len(data))}"
            raise OSError(errno.EMSGSIZE, message) from error

    def close(self) -> None:
        """Close the device if it was opened here."""
        if self._release:
            self._release()


class SpidevOutput(FastSPIOutput):
    """SPI output through the kernel. It closes ``bus``, also if the chain is refused."""

    def __init__(self, bus: Spidev, chip: Chip, n: int, exact: bool) -> None:
        self._n = n
        try:
            unbroken = UNBROKEN_BYTES.get(this_machine().family)
            super().__init__(bus, chip, n, exact, unbroken, bus.shared)
            self._doubt(bus_doubt(bus.mosi), exact)
        except BaseException:
            bus.close()
            raise
        if bus.mosi == PI_MOSI:
            first_bus_users.add(self)

    def close(self) -> None:
        self._bus.close()
        first_bus_users.discard(self)

    def _choose(self, chip: Chip) -> Waveform:
        waveform = super()._choose(chip)
        problem = bufsiz_problem(waveform, chip, self._n)
        if problem:
            raise ValueError(problem)
        return waveform
