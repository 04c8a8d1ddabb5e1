"""Exact output on a Pi 1-4's PWM and PCM pins, through ``_rpi_ws281x`` at the chip's own rate.

The library crashes if a call is interrupted by another, so only the pins' worker calls this.
"""

from __future__ import annotations

import atexit
import os
import time
from typing import Any

import _rpi_ws281x as ws

from f5led._cpython.worker import under_way, worker_of
from f5led._cpython.worker_output import WorkerOutput
from f5led._linux import blinka_privates
from f5led._linux.machine.model import this_machine
from f5led._linux.outputs import lines
from f5led._linux.outputs.blinka_pin import back_end
from f5led._linux.outputs.pacing import reset_s, sleep_until
from f5led._linux.problems import USE_SPI
from f5led._linux.problems.back_end_errors import explain_ws2811
from f5led._specs.platforms import PI_MOSI, PI_PINS, exact_ticks, pi_crystal_hz
from f5led._warnings import warn
from f5led.chips import Chip

_DMA_CHANNEL = 10  # the one that Blinka and the library take as safe


class _Engine:
    """The one DMA engine, with a strip on each PWM channel or one on PCM."""

    def __init__(self) -> None:
        self.strips: dict[int, WS281xOutput] = {}
        self._handle: Any = None
        self._process = 0
        self._bit_s = self._dma_s = self._ready_at = 0.0

    def start(self) -> None:
        """Set the hardware up for the present strips."""
        self.stop()
        if not back_end.failure:  # or Blinka has only a half-made strip, and would crash
            blinka_privates.free_dma()
        family = this_machine().family
        ticks = exact_ticks(family, *(strip.chip for strip in self.strips.values()))
        assert ticks  # each strip was checked against the other as it was opened
        handle = ws.new_ws2811_t()
        for index in range(2):
            strip, channel = self.strips.get(index), ws.ws2811_channel_get(handle, index)
            ws.ws2811_channel_t_count_set(channel, strip.n if strip else 0)
            ws.ws2811_channel_t_gpionum_set(channel, strip.gpio if strip else 0)
            ws.ws2811_channel_t_invert_set(channel, int(strip.invert) if strip else 0)
            ws.ws2811_channel_t_brightness_set(channel, 255)
            ws.ws2811_channel_t_strip_type_set(channel, ws.WS2811_STRIP_RGB)
        ws.ws2811_t_freq_set(handle, pi_crystal_hz(family) // (3 * ticks))
        ws.ws2811_t_dmanum_set(handle, _DMA_CHANNEL)
        code = ws.ws2811_init(handle)
        if code != ws.WS2811_SUCCESS:
            ws.delete_ws2811_t(handle)
            raise _error("ws2811_init", code)
        self._handle, self._process = handle, os.getpid()
        self._bit_s = 3 * ticks / pi_crystal_hz(family)
        # The DMA runs for four bytes per pixel, and render() waits for its own idea of a frame.
        longest = max(strip.n for strip in self.strips.values())
        self._dma_s = longest * max(32 * self._bit_s, 30e-6) + 300e-6
        self._ready_at = time.monotonic() + self._reset_s()
        for index, strip in self.strips.items():
            self._load(index, strip.frame)

    def stop(self) -> None:
        handle, self._handle = self._handle, None
        if handle is not None and self._process == os.getpid():  # not a forked child's to stop
            sleep_until(self._ready_at)
            ws.ws2811_fini(handle)
            ws.delete_ws2811_t(handle)

    def send(self, index: int) -> None:
        """Send a strip's new frame. The other channel repeats its last one."""
        if self._handle is None:
            self.start()
        self._load(index, self.strips[index].frame)
        # render() refills the DMA's buffer before it waits, and holds the GIL while it does.
        sleep_until(self._ready_at)
        code = ws.ws2811_wait(self._handle) or ws.ws2811_render(self._handle)
        if code:
            raise _error("ws2811_render", code)
        started = time.monotonic()
        bits = 8 * max(len(strip.frame) for strip in self.strips.values())
        frame_s = bits * self._bit_s + self._reset_s()
        self._ready_at = started + max(frame_s, self._dma_s)
        under_way()
        sleep_until(started + frame_s)

    def remove(self, index: int) -> None:
        del self.strips[index]
        if not self.strips:
            self.stop()

    def _reset_s(self) -> float:
        return max(reset_s(strip.chip) for strip in self.strips.values())

    def _load(self, index: int, frame: bytes) -> None:
        channel = ws.ws2811_channel_get(self._handle, index)
        ws.ws2811_channel_t_count_set(channel, len(frame) // 3)  # silent until its first frame
        for pixel, (a, b, c) in enumerate(zip(frame[0::3], frame[1::3], frame[2::3])):
            ws.ws2811_led_set(channel, pixel, (a << 16) | (b << 8) | c)


def _error(call: str, code: int) -> RuntimeError:
    return RuntimeError(explain_ws2811(f"{call} failed ({ws.ws2811_get_return_t_str(code)})", code))


_engine = _Engine()
# The DMA's memory is the GPU's, which does not get it back when a process ends.
atexit.register(lambda: worker_of("pins").call(_engine.stop))


class WatchfulOutput(WorkerOutput):
    """Warns if ``neopixel`` uses the DMA too. It looks in the user's thread, to name their line."""

    def write_frame(self, frame: bytes | bytearray) -> None:
        if blinka_privates.dma_gpios() - {0, PI_MOSI}:  # 0 is an unused channel, and SPI is apart
            warn(
                "this program drives a neopixel strip too. On this Pi that shares its DMA channel "
                + "with the exact=True pins, so most of their frames are lost",
                "leave out exact=True, or move one of the two strips to SPI, on GPIO 10",
            )
        super().write_frame(frame)


class WS281xOutput:
    """One strip of the engine."""

    def __init__(self, pin: Any, chip: Chip, n: int, invert: bool) -> None:
        family = this_machine().family
        self.gpio, self.chip, self.n, self.frame = pin.id, chip, n, b""
        self.invert = invert
        self._index = 1 if PI_PINS.get(pin.id) == "PWM1" else 0
        self._line = lines.join(pin, self, exact=True)
        self.pin = self._line.pin
        try:
            for other in _engine.strips.values():
                if not exact_ticks(family, chip, other.chip):
                    raise ValueError(
                        f"both PWM channels run at one rate, and none fits the {chip.name} and "
                        + f"the {other.chip.name} on GPIO {other.gpio}: {USE_SPI}"
                    )
            _engine.strips[self._index] = self
            _engine.start()
        except BaseException:
            self.close()
            raise

    def write_frame(self, frame: bytes | bytearray) -> None:
        self.frame = bytes(frame)
        _engine.send(self._index)

    def wait(self) -> None:
        """A write returns only once its frame has left."""

    def close(self) -> None:
        if _engine.strips.get(self._index) is self:
            _engine.remove(self._index)
        self._line.leave(self)
