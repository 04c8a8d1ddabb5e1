"""Random programs, held against neopixel."""

from hypothesis import given
from hypothesis import strategies as st

from support.board import import_over_stubs
from support.wire import wired

levels = st.integers(0, 255)
colors = st.tuples(levels, levels, levels)
forms = st.sampled_from([tuple, list, lambda color: int.from_bytes(bytes(color), "big")])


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
