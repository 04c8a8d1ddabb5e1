"""Puts the virtual clock in place of the real one."""

import time

from support.clock import Clock


def fake_clock(setup):
    if setup["virtual_clock"]:
        clock = Clock()
        time.monotonic, time.sleep = clock.monotonic, clock.sleep
