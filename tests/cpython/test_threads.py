"""Threads that share one set of pixels, with each switch between them placed by the test."""

import copy
import pickle
import threading

import pytest

from f5led import F5LED
from support.steps import each_step, from_another_thread
from support.wire import Wire, wired


def test_a_stepped_slice_loses_no_other_threads_write():
    def make():
        return F5LED(Wire(), 4, auto_write=False)

    def other_thread(pixels):
        pixels[1] = (1, 2, 3)

    for pixels, error in each_step(make, "p[::2] = (9, 9, 9)", other_thread, every=1):
        assert not error and pixels[:] == [(9, 9, 9), (1, 2, 3), (9, 9, 9), (0, 0, 0)]


@pytest.mark.parametrize("snapshot", [copy.deepcopy, lambda p: pickle.loads(pickle.dumps(p))])
def test_a_snapshot_shares_nothing_with_a_hold(clock, snapshot):
    pixels, wire = wired(2, brightness=0.3, dither=True, initial=(9, 5, 1))
    pixels.hold(0.004)
    frames, steps = len(wire.frames), 0
    statement = "twin = snapshot(p); assert twin[:] == p[:] and twin.dither"

    def hold(_):
        pixels.hold(0.004)  # which makes more of the cycle's frames

    for _, error in each_step(lambda: pixels, statement, hold, names={"snapshot": snapshot}):
        assert not error
        steps += 1
    assert len(wire.frames) > frames + steps > frames


def test_a_hold_begun_before_the_first_frame_dithers_what_is_shown_meanwhile(clock):
    pixels, wire = wired(1, brightness=0.5, dither=True)
    clock.at(0.1, lambda: from_another_thread(lambda: pixels.fill(1)))
    pixels.hold(0.2)
    assert {frame[2] for frame in wire.frames} == {0, 1} and wire.last == "000001"


def test_wait_returns_at_once_with_nothing_on_its_way():
    pixels, wire = wired(1)
    pixels.wait()
    pixels.deinit(blank=False)
    pixels.wait()
    assert wire.frames == []


def test_a_frame_waits_for_another_threads():
    inside, go_on, order = threading.Event(), threading.Event(), []

    class Slow:
        def write_frame(self, frame):
            order.append(("start", frame[2]))
            inside.set()
            go_on.wait()
            order.append(("end", frame[2]))

    pixels = F5LED(Slow(), 1)
    threads = [threading.Thread(target=pixels.fill, args=[level]) for level in (1, 2)]
    threads[0].start()
    inside.wait()
    threads[1].start()
    while pixels[0] != (0, 0, 2):
        pass
    go_on.set()
    for thread in threads:
        thread.join()
    assert order == [("start", 1), ("end", 1), ("start", 2), ("end", 2)]
