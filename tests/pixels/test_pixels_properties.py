"""Random programs, held against a plain list and against neopixel."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.board import import_over_stubs
from support.wire import flat, wired

levels = st.integers(0, 255)
colors = st.tuples(levels, levels, levels)
bounds = st.none() | st.integers(-12, 12)
slices = st.builds(slice, bounds, bounds, st.sampled_from([None, 1, 2, 3, -1, -2]))
forms = st.sampled_from([tuple, list, lambda color: int.from_bytes(bytes(color), "big")])


@given(st.integers(1, 9), st.data())
def test_random_operations_match_a_list(n, data):
    pixels, wire = wired(n, initial=0)
    model, steps = [(0, 0, 0)] * n, 256
    for action in data.draw(st.lists(st.sampled_from("isfbx"), max_size=12)):
        color, form, where = data.draw(colors), data.draw(forms), data.draw(slices)
        count = len(model[where])
        if action == "i":
            index = data.draw(st.integers(-n, n - 1))
            pixels[index], model[index] = form(color), color
        elif action == "s":
            model[where] = data.draw(st.lists(colors, min_size=count, max_size=count))
            pixels[where] = [form(color) for color in model[where]]
        elif action == "f":
            pixels.fill(form(color))
            model = [color] * n
        elif action == "b":
            pixels.brightness = data.draw(st.floats(0, 1))
            steps = int(pixels.brightness * 256)
        else:
            with pytest.raises(ValueError):
                pixels[where] = [color] * (count - 1) + [(0, 0, 256)]
        assert (list(pixels), pixels[where]) == (model, model[where])
        assert wire.frames[-1] == bytes(level * steps // 256 for level in flat(model))


neopixel = import_over_stubs("neopixel")


@given(
    st.just(1.0) | st.floats(0, 0.99),
    st.lists(st.tuples(st.integers(-5, 4) | st.none(), colors, forms), min_size=1, max_size=8),
)
def test_the_wire_matches_neopixel(brightness, changes):
    sent = []
    neopixel.neopixel_write = lambda pin, frame: sent.append(bytes(frame))
    ours, wire = wired(5, brightness=brightness)
    options = {"brightness": brightness, "pixel_order": "RGB"}
    with ours, neopixel.NeoPixel(neopixel.board.D18, 5, **options) as theirs:
        for index, color, form in changes:
            for pixels in (ours, theirs):
                if index is None:
                    pixels.fill(form(color))
                else:
                    pixels[index] = form(color)
            assert len(wire.frames[-1]) == len(sent[-1])
            worst = max(abs(a - b) for a, b in zip(wire.frames[-1], sent[-1]))
            assert worst <= (brightness < 1)
