"""A Linux SPI device through PureIO, as a bus that never splits a frame."""

from __future__ import annotations

import copy
import errno
import os
import weakref
from typing import Any

from f5led._cpython.fast_spi import FastSPIOutput
from f5led._linux import blinka_privates
from f5led._linux.bus_timing.search import Timing, time_bus
from f5led._linux.bus_timing.stopwatch import Stopwatch
from f5led._linux.machine.locks import lock_bus
from f5led._linux.machine.spi_devices import DEFAULT_BUFSIZ, kernel_bufsiz, mosi_of
from f5led._linux.outputs.lines import first_bus_users
from f5led._linux.problems import Problem, raise_first_error
from f5led._linux.problems.bus_problems import bufsiz_fix, plan_bus
from f5led._linux.problems.device_problems import spidev_problems
from f5led._specs.platforms import PI_MOSI
from f5led.chips import Chip
from f5led.outputs.waveform import Waveform

# Some controllers, such as Rockchip's, count a transfer's bytes in 16 bits.
_LONGEST_COUNTED = 65535

# What timing showed for sure, for each device and chip.
_timings: dict[tuple[str, Chip], Timing] = {}


class Spidev:
    """The part of ``busio.SPI`` that an output uses, over a PureIO device.

    :param path: The device's path, or a link to it.
    :param shared: The Blinka bus that owns the device, if there is one. It keeps the lock.
    """

    def __init__(self, device: Any, path: str, shared: Any = None) -> None:
        self._device = copy.copy(device)  # so that we can change its chunk_size
        self.path = os.path.realpath(path)
        self.shared = shared
        #: The GPIO that a Pi would have its data on, if that is known.
        self.mosi = mosi_of(path)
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
        except OSError:
            for problem in spidev_problems(path):
                raise problem.as_error() from None
            raise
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
        """Nobody else has this object, and the kernel never mixes two transfers."""
        return True

    def unlock(self) -> None:
        pass

    def configure(self, *, baudrate: int, **_: int) -> None:
        self._request_hz = baudrate
        self._device.mode = 0

    def write(self, data: bytearray) -> None:
        self._transfer(data, self._request_hz)

    def stopwatch(self) -> Stopwatch:
        return Stopwatch(self._transfer, kernel_bufsiz() or DEFAULT_BUFSIZ)

    def close(self) -> None:
        """Close the device if it was opened here."""
        if self._release:
            self._release()

    def _transfer(self, data: bytes | bytearray, request_hz: int) -> None:
        # PureIO's pause between chunks would latch the LEDs in mid-frame.
        self._device.chunk_size = max(self._device.chunk_size, len(data))
        try:
            # The clock goes with the transfer: the device's own is shared with its other users.
            self._device.writebytes(data, request_hz, 8)
        except Exception as error:
            if isinstance(error.__cause__, TimeoutError):  # PureIO makes it a bare Exception
                raise TimeoutError(errno.ETIMEDOUT, str(error)) from error
            raise


class SpidevOutput(FastSPIOutput):
    """SPI output through the kernel. It closes ``bus``, also if the chain is refused."""

    def __init__(self, bus: Spidev, chip: Chip, n: int, exact: bool, frequency: int | None) -> None:
        self._chip, self._n = chip, n
        #: What to warn of.
        self.problems: list[Problem] = []
        self._lock = lock_bus(bus.path)
        try:
            super().__init__(bus, chip, n, exact, frequency, shared=bus.shared)
        except BaseException:
            bus.close()
            self._lock.close()
            raise
        if bus.mosi == PI_MOSI:
            first_bus_users.add(self)

    def close(self) -> None:
        self._bus.close()
        self._lock.close()
        first_bus_users.discard(self)

    def _choose(self, chip: Chip) -> Waveform:
        plan = plan_bus(self._bus.path, chip, self._n, self._frequency, self._time_once)
        self.problems = plan.problems
        return plan.waveform

    def _judge(self, chip: Chip, n: int, exact: bool, pause_after: int | None) -> None:
        raise_first_error(self.problems, exact)

    def _time_once(self, usual: Waveform) -> Timing:
        key = (self._bus.path, self._chip)
        timing = _timings.get(key) or time_bus(self._chip, usual, self._bus.stopwatch())
        if timing.is_sure:
            _timings[key] = timing
        return timing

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
