"""Holds with a current limit that only just lets the picture through, on outputs of any speed."""

import math
import time
from statistics import fmean

from wire.draws import draw_color, draw_leds, drawn
from wire.model import BUILT_IN, DEFAULTS, SLOW, Frame, Route, Strip, current_ma

import f5led
from support.wire import Wire


class SlowWire(Wire):
    frame_s = 0

    def write_frame(self, frame):
        super().write_frame(frame)
        time.sleep(self.frame_s)


def draw_a_shown_picture(dice):
    n = dice.choice([2, 5, 9, 17])
    chip, leds = draw_leds(dice, [*BUILT_IN, SLOW], n, resets_us=[100])
    settings = {
        **DEFAULTS,
        "dither": True,
        "auto_write": False,
        "brightness": dice.choice([0.9, 0.3, 0.02]),
        "gamma": dice.choice([None, 2.2]),
        "white_balance": dice.choice([None, (1, 0.7, 0.4)]),
    }
    colors = [draw_color(dice) for _ in leds]
    strip = Strip("pixels", Route("wire", "", "own"), leds, colors, settings)
    return f5led.F5LED(SlowWire(), n, chip=eval(chip), initial=colors, **settings), strip


def hold(pixels, strip, seconds):
    """Return the frames of a hold but its last, once all have been matched with the model."""
    pixels.pin.frames.clear()
    pixels.hold(seconds)
    *held, last = pixels.pin.frames
    limit_ma, levels = strip.settings["max_current_ma"], strip.held_levels()
    for data in set(held):
        Frame(0, strip, levels, limit_ma).match(data)
    Frame(0, strip, strip.levels(), limit_ma).match(last)
    return held


@drawn(quick=25, thorough=200)
def test_each_frame_gives_up_only_the_light_that_the_limit_asks_for(clock, dice):
    pixels, strip = draw_a_shown_picture(dice)
    nearest_ma = current_ma(strip.leds, pixels.pin.frames[-1])
    level_ma = max(led.channel_ma for led in strip.leds) / 255
    free_ma = sorted({current_ma(strip.leds, data) for data in hold(pixels, strip, 0.04)})
    dark_ma = current_ma(strip.leds, [])
    for limit_ma in (nearest_ma + level_ma / 10, (dark_ma + nearest_ma) / 2 + 0.001, None):
        pixels.max_current_ma = strip.settings["max_current_ma"] = limit_ma
        held_ma = [current_ma(strip.leds, data) for data in hold(pixels, strip, 0.04)]
        if (limit_ma or math.inf) > nearest_ma:
            assert max(held_ma) > min(free_ma[-1], (limit_ma or math.inf) - level_ma) - 1e-6


@drawn(quick=12, thorough=100)
def test_the_cycle_follows_the_outputs_speed_and_its_mean_stays_true(clock, dice):
    pixels, strip = draw_a_shown_picture(dice)
    if strip.longest_frame_s() > 0.001:
        return
    for frame_s, length in dice.sample([(0.001, 16), (0.002, 8), (0.004, 4), (0.008, 2)], 3):
        pixels.pin.frame_s = frame_s
        held = hold(pixels, strip, 330 * frame_s)
        cycle = held[-length:]
        assert cycle == held[-2 * length : -length]
        for sent, level in zip(zip(*cycle), strip.held_mean()):
            assert abs(fmean(sent) - level) < 0.5 / length + 0.02


@drawn(quick=25, thorough=200)
def test_a_hold_keeps_to_the_lower_of_the_pictures_limit_and_the_newest(clock, dice):
    pixels, strip = draw_a_shown_picture(dice)
    dark_ma, lit_ma = current_ma(strip.leds, []), pixels.current_ma
    limits = [None, *(dark_ma + share * (lit_ma - dark_ma) + 0.001 for share in (0.2, 0.6, 3))]
    for shown_with in dice.sample(limits, 2):
        pixels.max_current_ma = strip.settings["max_current_ma"] = shown_with
        pixels.show()
        strip.shown = strip.as_it_is_now()
        for newest in dice.sample(limits, 3):
            pixels.max_current_ma = strip.settings["max_current_ma"] = newest
            hold(pixels, strip.held_picture(), 0.02)
