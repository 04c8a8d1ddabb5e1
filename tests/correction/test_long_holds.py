"""``hold()`` lasts as long as it is asked to, on a virtual clock."""

import time

import pytest

from f5led import F5LED, SMD_5MA
from support.wire import Wire

HOUR_S = 3600


class SlowWire(Wire):
    def __init__(self, frame_s):
        super().__init__()
        self.frame_s, self.times_s = frame_s, []

    def write_frame(self, frame):
        time.sleep(self.frame_s)
        self.times_s.append(time.monotonic())


@pytest.mark.parametrize("dither", [False, True])
@pytest.mark.parametrize("seconds", [0, 0.5, HOUR_S, HOUR_S + 70, 2.5 * HOUR_S])
def test_it_lasts_its_time_across_the_hours(clock, dither, seconds):
    wire = SlowWire(frame_s=20 if seconds > 1 else 0)
    pixels = F5LED(wire, 1, dither=dither, brightness=0.5, initial=1)
    began_s = clock.monotonic()
    pixels.hold(seconds)
    assert seconds - 1e-6 <= clock.monotonic() - began_s <= seconds + 2 * wire.frame_s + 1e-6
    if dither and seconds:
        assert wire.times_s[-1] > began_s + seconds - 0.01, "the frames stopped early"


@pytest.mark.parametrize("counts", [(1,), (100,), (1, 99), (400,)], ids=str)
def test_an_output_that_takes_no_time_gets_frames_at_the_wires_rate_or_1000_a_second(clock, counts):
    wire, n = SlowWire(frame_s=0), sum(counts)
    chips = [(SMD_5MA, count) for count in counts]
    F5LED(wire, n, chip=chips, dither=True, brightness=0.5, initial=1).hold(0.5)
    wire_s = (24 * n * (SMD_5MA.t0h_ns[0] + SMD_5MA.t0l_ns[0]) / 1000 + SMD_5MA.reset_us) / 1e6
    assert len(wire.times_s) == pytest.approx(0.5 / max(0.001, wire_s), abs=3)
