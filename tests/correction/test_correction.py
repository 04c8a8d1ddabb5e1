"""Gamma, white balance and the current limit."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.datasheet import CURRENT_MA, NAMES, current_ma
from support.wire import wired

colors = st.tuples(*[st.integers(0, 255)] * 3)


def test_settings_change_while_running():
    pixels, wire = wired(1, initial=(128, 128, 128), brightness=0.5)
    pixels.gamma = 2.8
    pixels.white_balance = [1, 1, 0]
    assert (pixels.gamma, pixels.white_balance, pixels.max_current_ma) == (2.8, (1, 1, 0), None)
    pixels.brightness = 1
    pixels.gamma = None
    pixels.white_balance = None
    sent = [[64, 64, 64], [18, 18, 18], [18, 18, 0], [37, 37, 0], [128, 128, 0], [128, 128, 128]]
    assert list(map(list, wire.frames)) == sent


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("gamma", 0),
        ("gamma", float("nan")),
        ("gamma", "2.2"),
        ("white_balance", (1, 1)),
        ("white_balance", (1, 1, 1.1)),
        ("white_balance", 0.5),
        ("max_current_ma", -1),
        ("max_current_ma", float("nan")),
    ],
)
def test_a_bad_setting_is_named_and_the_old_one_stays(name, value):
    settings = {"gamma": 2, "white_balance": (1, 0.5, 1), "max_current_ma": 20}
    pixels, wire = wired(1, initial=0xC0C0C0, **settings)
    with pytest.raises((ValueError, TypeError), match=name):
        setattr(pixels, name, value)
    pixels.show()
    assert getattr(pixels, name) == settings[name] and wire.frames[0] == wire.frames[1]


def test_a_limit_that_is_not_reached_changes_nothing():
    pixels, wire = wired(10, max_current_ma=130)
    assert wire.frames == []
    pixels.fill(0xFF0000)
    assert wire.frames == [b"\xff\0\0" * 10]


def test_a_limit_below_the_idle_current_is_refused():
    with pytest.raises(ValueError, match=r"use 7\.0 or more"):
        wired(10, chip="YX1903B", max_current_ma=6.9)
    assert wired(10, chip="YX1903B", max_current_ma=7)[1].frames == [bytes(30)]


@given(
    st.sampled_from(NAMES),
    st.lists(colors, min_size=1, max_size=20),
    st.sampled_from([1, 7, 500]),
    st.floats(0, 1),
    st.floats(0, 1),
    st.none() | st.floats(0.5, 3),
)
def test_no_frame_exceeds_the_limit_and_hues_stay(name, frame, repeat, share, brightness, gamma):
    frame = frame * repeat
    channel_ma, idle_ma = CURRENT_MA[name]
    limit_ma = len(frame) * (idle_ma + 3 * channel_ma * share) + 0.001
    options = {"chip": name, "brightness": brightness, "gamma": gamma}
    free, free_wire = wired(len(frame), **options)
    limited, wire = wired(len(frame), max_current_ma=limit_ma, **options)
    free[:] = limited[:] = frame
    wanted, sent = free_wire.frames[-1], wire.frames[-1]

    assert all(current_ma(name, data) <= limit_ma + 1e-6 for data in wire.frames)
    assert limited.current_ma == pytest.approx(current_ma(name, sent))
    assert limited.current_ma <= limit_ma and limited[:] == frame
    idle = len(frame) * idle_ma
    factor = min(1, (limit_ma - idle) / max(current_ma(name, wanted) - idle, 1e-9))
    assert all(-1e-6 <= full * factor - level < 1.1 for full, level in set(zip(wanted, sent)))
