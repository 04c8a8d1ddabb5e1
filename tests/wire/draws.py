"""Draws the values in a random program: chips, options, colours, and the ways to spell each."""

import itertools
from random import Random

from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from wire.model import BUILT_IN, SLOW, current_ma

from support import THOROUGH

ORDERS = ["".join(order) for order in itertools.permutations("RGB")]


def drawn(quick, thorough):
    """Give a test its ``dice``, so many times.

    Hypothesis draws only their seed. Left to draw each step, it would spend the few processes that
    there is time for on short and similar programs.
    """
    examples = settings(max_examples=thorough if THOROUGH else quick, phases=[Phase.generate])
    return lambda test: examples(given(dice=st.builds(Random, st.integers(0, 2**32)))(test))


def draw_leds(dice, first_chips, n, resets_us=(450, 2500)):
    """Return the ``chip`` argument for a chain, and the chip of each LED."""
    cuts = sorted(dice.sample(range(1, n), min(n - 1, dice.choice([0, 0, 0, 1, 1, 2, 3]))))
    segments, leds = [], []
    for start, end in zip([0, *cuts], [*cuts, n]):
        chip = dice.choice([*BUILT_IN, SLOW] if start else first_chips)
        if dice.random() < 0.3:
            chip = chip.changed(order=dice.choice(ORDERS))
        if dice.random() < 0.25:
            chip = chip.changed(reset_us=dice.choice(resets_us))
        if dice.random() < 0.1:
            chip = chip.changed(power_on=draw_color(dice), idle_ma=dice.choice([0.3, 6.3]))
        is_named = chip in BUILT_IN and dice.random() < 0.3
        segments.append((repr(chip.name) if is_named else chip.source, end - start))
        leds += [chip] * (end - start)
    if not cuts:
        return segments[0][0], leds
    return "[" + ", ".join(f"({source}, {count})" for source, count in segments) + "]", leds


def draw_color(dice):
    if dice.random() < 0.25:
        return tuple(dice.choice([0, 1, 128, 255, 255]) for _ in range(3))
    return tuple(dice.randbytes(3))


def spell_color(dice, color):
    forms = [color, color, list(color), int.from_bytes(bytes(color), "big"), (*color, 255)]
    if min(color) > 1:  # floats that leave the LEDs dark would get a warning
        forms.append(tuple(level + 0.7 for level in color))
    return dice.choice(forms)


def spell_picture(dice, colors):
    flat = bytes(itertools.chain(*colors))
    spelled = [spell_color(dice, color) for color in colors]
    return dice.choice([colors, tuple(colors), spelled, spelled, flat, flat])


def spell_order(dice, order):
    return dice.choice([order, order, order.lower(), tuple(map("RGB".index, order))])


def setting_values(leds):
    dark_ma, white_ma = current_ma(leds, []), current_ma(leds, [255] * 3 * len(leds))
    limits = [dark_ma + share * (white_ma - dark_ma) for share in (0.02, 0.15, 0.4, 0.9, 2)]
    return {
        "brightness": [1, 0.999, 0.7, 0.5, 0.3, 0.04, 0],
        "gamma": [None, None, 0.5, 1, 2.2, 2.8],
        "white_balance": [None, None, (1, 0.8, 0.6), (0.333, 1, 0), (0.9, 0.45, 1)],
        "max_current_ma": [None, None] + [round(limit + 0.15, 2) for limit in limits],
        "dither": [False, True, True],
        "auto_write": [False, False, True],
    }


def draw_options(dice, board, route, leds):
    options = {
        name: dice.choice(values)
        for name, values in setting_values(leds).items()
        if dice.random() < 0.4
    }
    if route.exact:
        options["exact"] = True
    if dice.random() < 0.4 if route.background is None else route.background:
        options["background"] = True
    if board.inverts(route, dice):
        options["invert"] = True
    if route.kind == "SPI" and board.takes_frequency and dice.random() < 0.3:
        clocks = dice.sample(range(2_000_000, 9_000_000, 100_000), 70)
        fitting = (hz for hz in clocks if _fits(leds[0], board.spi_hz(route.wire, hz)))
        options["frequency"] = next(fitting, None)
    return options


def _fits(chip, hz):
    """Whether a pattern of 4 or 8 clocks is well inside each of a chip's windows."""

    def inside(window, clocks):
        return window[0] + 10 < clocks * 1e9 / hz < window[1] - 10

    def has_bit(high, low, clocks):
        return any(inside(high, up) and inside(low, clocks - up) for up in range(1, clocks))

    t0h, t0l, t1h, t1l = chip.windows
    return any(
        inside(chip.period_ns, clocks) and has_bit(t0h, t0l, clocks) and has_bit(t1h, t1l, clocks)
        for clocks in (4, 8)
    )
