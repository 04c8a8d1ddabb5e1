"""The picture that ``f5led check --plot`` draws."""

import os
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest

from f5led.cli._drawing.plot import _axis
from support import captures
from support.command import f5led
from support.datasheet import pulses

REST = [(0, 300_000)]
GOOD = pulses("WS2812D-F5", b"\x0f\x33\x55\x00\xff\x01")
LONG_ZERO = REST + GOOD[:25] + [(460, 800), (390, 860)] + GOOD[27:]
LONG_LOW = REST + GOOD[:2] + [(300, 2000)] + GOOD[3:]
GREEN, RED, PINK = "#c6ecd0", "#d1242f", "#fbd9db"

CAPTURES = {
    "long-zero": captures.session(captures.sample(LONG_ZERO, 50e6)),
    "long-low": captures.session(captures.sample(LONG_LOW, 50e6)),
    "scope": captures.SCOPES["saleae"](captures.sample([(0, 9000)] + GOOD, 50e6)),
    "servo": captures.session(captures.sample([(0, 9000)] + [(1.5e6, 3e6)] * 3, 1e6)),
}


@pytest.fixture
def plotted(tmp_path):
    def plot(name):
        (tmp_path / name).write_bytes(captures.as_bytes(CAPTURES[name]))
        f5led("check", tmp_path / name, "--chip", "ws2812d", "--plot", tmp_path / "plot.svg")
        return (tmp_path / "plot.svg").read_text()

    return plot


def boxes(svg, fill):
    """Return the left and the right edge of each box of one colour."""
    found = [each for each in ElementTree.fromstring(svg) if each.get("fill") == fill]
    return [(float(box.get("x")), float(box.get("x")) + float(box.get("width"))) for box in found]


def axis(svg, unit):
    """Return a function that reads a place off an axis, as its labels say."""
    texts = [each for each in ElementTree.fromstring(svg) if each.tag.endswith("text")]
    (y,) = (text.get("y") for text in texts if text.text == unit)
    ticks = [text for text in texts if text.get("y") == y and text.text != unit]
    (x0, first), *_, (x1, last) = ((float(tick.get("x")), float(tick.text)) for tick in ticks)
    return lambda x: first + (last - first) * (x - x0) / (x1 - x0)


def test_the_windows_and_a_bad_width_are_at_their_places_on_the_axis(plotted):
    svg = plotted("long-zero")
    ns = axis(svg, "ns")
    _key, *windows = boxes(svg, GREEN)
    limits = [220, 380, 750, 1000, 750, 1000, 220, 380, 1100, 1400]
    assert [ns(x) for window in windows for x in window] == pytest.approx(limits, abs=1)
    _key, bad = boxes(svg, RED)
    assert ns(sum(bad) / 2) == pytest.approx(460, abs=2)


@pytest.mark.parametrize(("name", "us"), [("long-zero", (0, 0.46)), ("long-low", (0.3, 2.3))])
def test_the_first_violation_is_marked_between_two_edges_of_the_wire(plotted, name, us):
    svg = plotted(name)
    (marked,) = boxes(svg, PINK)
    assert list(map(axis(svg, "us"), marked)) == pytest.approx(us, abs=0.01)
    edges = [float(x) for x in re.findall(r"H([\d.]+)V", svg)]
    assert all(min(abs(edge - x) for edge in edges) < 0.2 for x in marked)


@pytest.mark.parametrize("name", CAPTURES)
def test_the_layout_is_the_approved_one(plotted, name):
    """After a change that is meant, run this with F5LED_APPROVE=1, and look at the new files."""
    approved = Path(__file__).parent / "approved" / f"{name}.svg"
    if os.environ.get("F5LED_APPROVE"):
        approved.write_text(plotted(name))
    assert plotted(name) == approved.read_text()


@pytest.mark.parametrize(("last", "step"), [(8, 1), (10, 1), (11, 2), (21, 5), (51, 10), (90, 10)])
def test_an_axis_has_round_steps_and_at_most_ten_of_them(last, step):
    labels = re.findall(r">(\d+)<", "".join(_axis(0, last, 0, "us")))
    assert list(map(int, labels)) == list(range(0, last + 1, step))
