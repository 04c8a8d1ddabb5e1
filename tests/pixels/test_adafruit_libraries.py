"""Adafruit's libraries draw the same on F5LED as on the stock PixelBuf."""

import importlib
import random

import adafruit_pixelbuf
import pytest
from adafruit_led_animation.animation.comet import Comet
from adafruit_led_animation.animation.grid_rain import MatrixRain, Rain, RainbowRain
from adafruit_led_animation.grid import PixelGrid
from adafruit_led_animation.helper import PixelMap, PixelSubset
from adafruit_pixel_framebuf import PixelFramebuffer

from support.wire import wired

RED, BLUE = (255, 0, 0), 0x0000FF
ANIMATIONS = {
    "Blink": [0.1, RED],
    "Chase": [0.1, RED],
    "ColorCycle": [0.1],
    "Comet": [0.1, RED],
    "CustomColorChase": [0.1],
    "MulticolorComet": [0.1, [RED, (0, 0, 255)]],
    "Pacman": [0.1],
    "Pulse": [0.1, RED],
    "Rainbow": [0.1],
    "RainbowChase": [0.1],
    "RainbowComet": [0.1],
    "RainbowSparkle": [0.1],
    "Solid": [BLUE],
    "Sparkle": [0.1, RED],
    "SparklePulse": [0.1, RED],
}


class Stock(adafruit_pixelbuf.PixelBuf):
    def __init__(self, n):
        self.frames = []
        super().__init__(n, byteorder="RGB")

    n = property(len)

    def _transmit(self, buffer):
        self.frames.append(bytes(buffer))


@pytest.fixture
def play(monkeypatch):
    """Return the frames of an animation, with the same clock and dice every time."""
    now = [0]
    monkeypatch.setattr("adafruit_led_animation.monotonic_ns", lambda: now[0] * 1_000_000)
    monkeypatch.setattr("time.sleep", lambda seconds: None)

    def play(make, pixels, output):
        random.seed(1)
        now[0] = 0
        animation = make(pixels)
        for now[0] in range(0, 6000, 100):
            animation.animate()
        return output.frames

    return play


def assert_same_frames(play, make):
    stock = Stock(24)
    expected = play(make, stock, stock)
    assert any(map(any, expected))
    assert play(make, *wired(24)) == expected


@pytest.mark.parametrize("name", ANIMATIONS)
def test_an_animation_runs_unchanged(play, name):
    module = name.lower().replace("multicolor", "multicolor_")
    kind = getattr(importlib.import_module(f"adafruit_led_animation.animation.{module}"), name)
    assert_same_frames(play, lambda pixels: kind(pixels, *ANIMATIONS[name]))


@pytest.mark.parametrize(
    "view",
    [
        lambda pixels: PixelSubset(pixels, 4, 16),
        lambda pixels: PixelMap(pixels, [(0, 4), (4, 8), (8, 12), (12, 24)]),
        lambda pixels: PixelMap(pixels, [(0, 23), (1, 22), (2,), (3,)], individual_pixels=True),
    ],
)
def test_a_subset_or_map_runs_unchanged(play, view):
    assert_same_frames(play, lambda pixels: Comet(view(pixels), 0.1, RED, tail_length=3))


def test_a_slice_takes_the_colours_of_another_strip():
    stock, (pixels, wire) = Stock(2), wired(2)
    stock[:] = [RED, BLUE]
    pixels[:] = stock
    assert wire.last == "ff0000 0000ff"


def test_rain_runs_unchanged_on_a_grid(play):
    assert_same_frames(play, lambda pixels: Rain(PixelGrid(pixels, 4, 6), 0.1, RED))
    assert_same_frames(play, lambda pixels: RainbowRain(PixelGrid(pixels, 4, 6), 0.1))


def test_matrix_rain_is_refused_as_the_stock_class_refuses_it(play):
    stock = Stock(24)
    for pixels, output in ((stock, stock), wired(24)):
        with pytest.raises(ValueError, match=r"25[56]"):
            play(lambda pixels: MatrixRain(PixelGrid(pixels, 4, 6), 0.1), pixels, output)


def test_a_frame_buffer_draws_on_it():
    pixels, wire = wired(6, auto_write=False)
    screen = PixelFramebuffer(pixels, 3, 2, alternating=True)
    screen.pixel(0, 0, 0xFF0000)
    screen.pixel(0, 1, 0x0000FF)
    screen.display()
    assert wire.last == "ff0000 000000 000000 000000 000000 0000ff"
