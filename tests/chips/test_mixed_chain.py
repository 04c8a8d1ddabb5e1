import pytest

from f5led import SMD_5MA, YF923_F5, YX1903B
from support.wire import wired


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"chip": [(YF923_F5, 1), (YX1903B, 1)]}, "add up to 2 but n is 3"),
        ({"chip": []}, "add up to 0"),
        ({"chip": [(YF923_F5, 4), (YX1903B, -1)]}, "each count"),
        ({"chip": [YF923_F5, 3]}, r"\(chip, count\) pairs"),
        ({"chip": [(YF923_F5, 1), (YX1903B, 2)], "pixel_order": "GRB"}, "replace"),
    ],
)
def test_a_wrong_list_is_explained(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        wired(3, **options)


def test_a_mixed_chain_tells_its_chips_and_the_first_ones_order():
    green_first = SMD_5MA.replace(order="GRB")
    pixels, _ = wired(3, chip=[(green_first, 1), ("yx1903b", 2)])
    assert (list(pixels.chip), pixels.byteorder) == ([(green_first, 1), (YX1903B, 2)], "GRB")


def test_a_list_of_one_chip_is_no_mixed_chain():
    pixels, wire = wired(1, chip=[("yx1903b", 1)], pixel_order="BGR", initial=0x010203)
    assert (pixels.chip, wire.last) == (YX1903B, "030201")
