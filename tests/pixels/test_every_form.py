"""Each way to write a picture, at each small length, with good values and with one that is bad."""

import array

import numpy as np
import pytest

from support.wire import flat, noise, wired

LENGTHS = [1, 2, 3, 4, 6, 12]


def with_white(colors):
    return [(*color, 99) for color in colors]


def channels(colors):
    return [channel for color in colors for channel in color]


def image(colors, rows):
    rows = rows if len(colors) % rows == 0 else 1
    return np.array(colors).reshape(rows, len(colors) // rows, -1)


# These can hold any number, so a bad one can be put in them.
ANY_NUMBERS = {
    "a list of tuples": list,
    "a tuple of tuples": tuple,
    "a list of lists": lambda colors: list(map(list, colors)),
    "RGBW tuples": with_white,
    "a flat list": channels,
    "a generator": lambda colors: (color for color in colors),
    "an array": np.array,
    "an RGBW array": lambda colors: np.array(with_white(colors)),
    "a transposed array": lambda colors: np.array(list(zip(*colors))).T,
    "a flat array": lambda colors: np.array(channels(colors)),
    "a list of arrays": lambda colors: list(np.array(colors)),
    "an image": lambda colors: image(colors, rows=2),
    "an RGBA image": lambda colors: image(with_white(colors), rows=3),
}
ONLY_LEVELS = {
    "bytes": flat,
    "a bytearray": lambda colors: bytearray(flat(colors)),
    "a memoryview": lambda colors: memoryview(flat(colors)),
    "16-bit channels": lambda colors: array.array("H", channels(colors)),
    "an array of bytes": lambda colors: np.array(colors, dtype=np.uint8),
    "16-bit numpy channels": lambda colors: np.array(colors, dtype=np.uint16),
    "numbers": lambda colors: [int.from_bytes(bytes(color), "big") for color in colors],
    "a tuple of numbers": lambda colors: tuple(ONLY_LEVELS["numbers"](colors)),
    "an array of numbers": lambda colors: np.array(ONLY_LEVELS["numbers"](colors)),
}
FORMS = {**ANY_NUMBERS, **ONLY_LEVELS}


def with_channel(colors, place, value):
    levels = channels(colors)
    levels[place] = value
    return list(zip(levels[0::3], levels[1::3], levels[2::3]))


@pytest.mark.parametrize("form", FORMS)
def test_a_picture_goes_to_any_slice_of_its_length(form):
    for n in LENGTHS:
        for where in (slice(1, n + 1), slice(None, None, 2), slice(n - 1, None, -1)):
            pixels, wire = wired(2 * n, chip="smd")
            expected = [(0, 0, 0)] * 2 * n
            expected[where] = noise(n)
            pixels[where] = FORMS[form](noise(n))
            assert (list(pixels), wire.frames) == (expected, [flat(expected)]), (n, where)


@pytest.mark.parametrize("form", [form for form in FORMS if form != "a generator"])
def test_it_can_be_the_first_picture(form):
    for n in LENGTHS:
        _, wire = wired(n, chip="yx1903b", initial=FORMS[form](noise(n)))
        assert wire.frames == [flat(noise(n))], n


@pytest.mark.parametrize("form", ANY_NUMBERS)
@pytest.mark.parametrize(("value", "level"), [(0, 0), (255, 255), (255.9, 255), (-0.9, 0)])
def test_the_ends_of_the_range_are_taken_and_fractions_are_cut_off(form, value, level):
    pixels, _ = wired(6, chip="smd")
    pixels[:] = ANY_NUMBERS[form](with_channel(noise(6), 7, value))
    assert list(pixels) == with_channel(noise(6), 7, level)


@pytest.mark.parametrize("form", ANY_NUMBERS)
def test_one_bad_channel_anywhere_changes_no_pixel(form):
    pixels, wire = wired(6, chip="smd")
    for value in (256, 256.0, -1, -1.0, float("nan"), float("inf")):
        for place in (0, 7, 17):
            with pytest.raises(ValueError, match="outside 0 to 255"):
                pixels[:] = ANY_NUMBERS[form](with_channel(noise(6), place, value))
    assert (list(pixels), wire.frames) == ([(0, 0, 0)] * 6, [])


@pytest.mark.parametrize("form", FORMS)
def test_a_picture_of_another_length_changes_no_pixel(form):
    pixels, wire = wired(6, chip="smd")
    for n in (5, 7, 12):
        with pytest.raises(ValueError, match="slice of 6"):
            pixels[:] = FORMS[form](noise(n))
    assert (list(pixels), wire.frames) == ([(0, 0, 0)] * 6, [])


@pytest.mark.parametrize("n", LENGTHS)
@pytest.mark.parametrize("more", [(), (99,)], ids=["RGB", "RGBW"])
def test_a_tuple_of_levels_is_one_colour_and_a_number_over_255_makes_it_one_each(n, more):
    pixels, wire = wired(n, chip="smd", initial=(255, 2, 1, *more))
    pixels[:] = (1, 2, 255, *more)
    assert wire.frames == [b"\xff\2\1" * n, b"\1\2\xff" * n]
    numbers = (1, 2, 256, *more)
    if n == len(numbers):
        pixels[:] = numbers
        assert wire.frames[-1] == b"".join(number.to_bytes(3, "big") for number in numbers)
    else:
        with pytest.raises(ValueError, match=r"channel 256 in .* is outside 0 to 255"):
            pixels[:] = numbers
        with pytest.raises(ValueError, match=r"channel 256 in .* is outside 0 to 255"):
            wired(n, chip="smd", initial=numbers)
