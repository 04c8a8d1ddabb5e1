import pytest

from f5led import F5LED, SMD_5MA, YF923_F5, YX1903B
from support.datasheet import current_ma
from support.wire import Bus, wired


def test_the_limit_counts_each_stretch_at_its_own_current():
    _, wire = wired(8, chip=[(SMD_5MA, 4), (YX1903B, 4)], max_current_ma=100, initial=0xFFFFFF)
    (frame,) = wire.frames
    assert 97 < current_ma("SMD-5mA", frame[:12]) + current_ma("YX1903B", frame[12:]) <= 100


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


@pytest.mark.parametrize("place", [0, 1, 2])
def test_the_longest_reset_is_sent_wherever_its_chip_is(place):
    chips = [("smd", 1), ("yx1903b", 1)]
    chips.insert(place, (SMD_5MA.replace(reset_us=1000), 1))
    bus = Bus()
    F5LED(bus, 3, chip=chips).show()
    ((data, hz),) = bus.transfers
    assert 1000 < (len(data) - len(data.rstrip(b"\0"))) * 8e6 / hz < 1100
