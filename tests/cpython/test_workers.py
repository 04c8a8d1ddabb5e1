"""What a worker promises of any output, within this process."""

import _thread
import contextlib
import itertools
import os
import threading
import time

import pytest

from f5led import F5LED
from f5led._cpython.guard import Guard
from f5led._cpython.worker import Worker, under_way
from f5led._cpython.worker_output import WorkerOutput
from support.datasheet import read_spi
from support.steps import from_another_thread
from support.wire import Bus


class FlakyBus(Bus):
    """It fails the frames whose red is lit, and gives their blue as the errno."""

    def __init__(self):
        super().__init__()
        self.tried, self.threads = [], set()

    def write(self, data):
        red, _, blue = read_spi("YF923-F5", bytes(data), self.frequency)
        self.tried.append(blue)
        self.threads.add(threading.get_native_id())
        if red:
            raise OSError(blue, "unplugged")


def errno_of(call, *arguments):
    try:
        call(*arguments)
    except OSError as error:
        return error.errno
    return None


@pytest.mark.parametrize(
    "steps", [*itertools.product(["show", "fail", "wait"], repeat=3)], ids="-".join
)
def test_a_background_failure_is_raised_once_by_the_next_call_and_costs_no_other_frame(steps):
    bus, unreported = FlakyBus(), None
    pixels = F5LED(bus, 1, chip="YF923-F5", background=True)
    for number, step in enumerate(steps, 1):
        if step == "wait":
            assert errno_of(pixels.wait) == unreported
        else:
            assert errno_of(pixels.fill, (int(step == "fail"), 0, number)) == unreported
        unreported = number if step == "fail" else None
    assert errno_of(pixels.deinit, False) == unreported
    assert bus.tried == [number for number, step in enumerate(steps, 1) if step != "wait"]
    assert bus.try_lock()


@pytest.mark.parametrize("is_dropped", [False, True])
@pytest.mark.parametrize("fails", [False, True])
def test_the_end_of_a_strip_ends_its_thread_and_tells_of_a_failure_once(is_dropped, fails, capsys):
    bus = FlakyBus()
    pixels = F5LED(bus, 1, chip="YF923-F5", background=True, initial=(0, 0, 1))
    pixels.fill((int(fails), 0, 5))
    if is_dropped:
        del pixels
    else:
        assert errno_of(pixels.deinit, False) == (5 if fails else None)
        pixels.deinit()
    said = "f5led: the last frame failed: [Errno 5] unplugged\n"
    assert capsys.readouterr().err == said * (fails and is_dropped) and bus.tried == [1, 5]
    (thread,) = bus.threads
    for _ in range(5000):  # a thread needs a moment to go
        if not os.path.exists(f"/proc/self/task/{thread}"):
            return
        time.sleep(0.002)
    pytest.fail("the thread is still there")


class Output:
    """It notes its calls, and makes ``during_write`` while each frame is under way."""

    def __init__(self, during_write=lambda: None):
        self.calls, self._during_write = [], during_write

    def write_frame(self, frame):
        under_way()
        self._during_write()
        self.calls.append(bytes(frame))

    def wait(self):
        pass

    def close(self):
        self.calls.append("close")


def test_the_caller_may_change_its_buffer_as_soon_as_a_background_write_returns():
    changed, frame = threading.Event(), bytearray(b"old")
    output = Output(lambda: changed.wait(20))
    with contextlib.closing(WorkerOutput(Worker(), output, background=True)) as worked:
        worked.write_frame(frame)
        frame[:] = b"new"
        changed.set()
    del worked
    assert output.calls == [b"old", "close"]


def test_an_output_that_is_freed_in_its_own_worker_is_closed_after_the_present_job():
    worker, dropped = Worker(), Output()
    held = [WorkerOutput(worker, dropped)]
    other = WorkerOutput(worker, Output(held.clear))
    assert from_another_thread(lambda: other.write_frame(b"abc"))
    other.close()
    assert dropped.calls == ["close"]


def test_frames_leave_from_the_callers_thread_until_a_thread_can_be_started(monkeypatch):
    def refuse(*arguments):
        raise RuntimeError("can't start new thread")

    bus = FlakyBus()
    with monkeypatch.context() as patch:
        patch.setattr(_thread, "start_new_thread", refuse)
        pixels = F5LED(bus, 1, chip="YF923-F5", background=True, initial=1)
    assert bus.threads == {threading.get_native_id()}
    pixels.deinit()
    assert bus.tried == [1, 0] and len(bus.threads) == 2


@pytest.mark.parametrize("failing", [None, "work", "first", "second"])
def test_postponed_calls_come_last_in_order_and_once_whichever_fails(failing):
    guard, calls = Guard(), []

    def call(name):
        calls.append(name)
        if name == failing:
            raise OSError(5, name)

    def work():
        guard.when_idle(lambda: call("first"))
        guard.when_idle(lambda: call("second"))
        call("work")

    assert errno_of(guard.run, work) == (5 if failing else None)
    assert calls == ["work", "first", "second"]
    assert from_another_thread(lambda: guard.run(call, "next")) and calls[3:] == ["next"]
