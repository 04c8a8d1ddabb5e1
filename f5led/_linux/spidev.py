"""A Linux SPI device through PureIO, as a bus that knows its real clock and never splits."""

from __future__ import annotations

import errno
import os
import weakref
from typing import Any

from f5led._cpython.fast_spi import FastSPIOutput, pixels_that_fit, transfer_bytes
from f5led._linux.machine import read_text, this_machine
from f5led.chips import Chip
from f5led.outputs.waveform import Waveform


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


def bufsiz_problem(waveform: Waveform, chip: Chip, n: int) -> str | None:
    """Say why the kernel cannot carry the frame and how to mend that, if it cannot."""
    size, limit = transfer_bytes(waveform, chip, n), kernel_bufsiz()
    if limit is None or size <= limit:
        return None
    return (
        f"{n} pixels need an SPI transfer of {size} bytes, but the kernel allows {limit}, "
        + f"enough for {pixels_that_fit(waveform, chip, limit)} pixels: {bufsiz_fix(size)}"
    )


def missing_problem(path: str) -> str:
    """Say that an SPI device is not there, and how to enable it."""
    return f"{path} does not exist: {this_machine().enable_spi_hint}"


def permission_problem(path: str) -> str:
    """Say that an SPI device may not be opened, and how to get access."""
    group = {"Jetson": "gpio"}.get(this_machine().family, "spi")
    return (
        f"no permission to open {path}: "
        + f"join the group that owns it (sudo usermod -aG {group} $USER) and log in again"
    )


class Spidev:
    """The part of ``busio.SPI`` that an output uses, over a PureIO device.

    :param shared: The Blinka bus that owns the device, if there is one. It keeps the lock.
    """

    def __init__(self, device: Any, shared: Any = None) -> None:
        self._device = device
        self._shared = shared
        self._real_hz = this_machine().spi_clock()
        self._request_hz = 0
        self._release = None
        if shared is None:  # PureIO never closes its descriptor
            self._release = weakref.finalize(self, os.close, device.handle)
            self._release.atexit = False  # a program's own exit handler may still send a frame

    @classmethod
    def open(cls, path: str) -> Spidev:
        """Open a device such as ``/dev/spidev0.0``."""
        if not os.path.exists(path):
            raise FileNotFoundError(missing_problem(path))
        from Adafruit_PureIO.spi import SPI

        try:
            bus = cls(SPI(path))
        except PermissionError as error:
            raise PermissionError(permission_problem(path)) from error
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
        return cls(device, bus) if hasattr(device, "chunk_size") else None

    def try_lock(self) -> bool:
        return self._shared is None or bool(self._shared.try_lock())

    def unlock(self) -> None:
        if self._shared is not None:
            self._shared.unlock()

    def configure(self, *, baudrate: int, **_: int) -> None:
        self._request_hz = baudrate

    @property
    def frequency(self) -> int:
        return self._real_hz(self._request_hz)

    def write(self, data: bytearray) -> None:
        device = self._device
        # PureIO's pause between chunks would latch the LEDs in mid-frame.
        chunk_size, device.chunk_size = device.chunk_size, len(data)
        try:
            device.max_speed_hz = self._request_hz
            device.mode = 0
            device.bits_per_word = 8
            device.writebytes(data)
        except OSError as error:
            if error.errno != errno.EMSGSIZE:
                raise
            message = f"the kernel refused a frame of {len(data)} bytes: {bufsiz_fix(len(data))}"
            raise OSError(errno.EMSGSIZE, message) from error
        finally:
            device.chunk_size = chunk_size

    def close(self) -> None:
        """Close the device if it was opened here."""
        if self._release:
            self._release()


class SpidevOutput(FastSPIOutput):
    """SPI output through the kernel. It closes ``bus``, also if the chain is refused."""

    def __init__(self, bus: Spidev, chip: Chip, n: int) -> None:
        try:
            super().__init__(bus, chip, n)
            problem = bufsiz_problem(self._waveform, chip, n)
            if problem:
                raise ValueError(problem)
        except BaseException:
            bus.close()
            raise

    def close(self) -> None:
        self._bus.close()
