"""A clock that moves only when a thread sleeps, so that no outcome depends on a machine's speed."""

import time


def fake_clock(setup):
    real_sleep, now = time.sleep, [0.0]

    def sleep(seconds):
        if seconds < 0:
            raise ValueError("sleep length must be non-negative")
        until = now[0] + seconds
        real_sleep(0)  # other threads and signal handlers get their turn
        now[0] = max(now[0], until)

    if setup["virtual_clock"]:
        time.monotonic, time.sleep = lambda: now[0], sleep
