"""Runs a PIO program in PyPI's ``rp2040-pio-emulator``."""

from collections import deque
from itertools import groupby

import pytest


def pulses(words, program, cycle_ns, auto_pull=True, out_shift_right=False, pull_threshold=32):
    """Return the (high, low) pulses on the side-set pin until the words run out."""
    pioemu = pytest.importorskip("pioemu")
    steps = pioemu.emulate(
        list(program),
        stop_when=lambda opcode, state: False,
        initial_state=pioemu.State(transmit_fifo=deque(words)),
        auto_pull=auto_pull,
        pull_threshold=pull_threshold,
        shift_osr_right=out_shift_right,
        side_set_count=1,
    )
    levels = []
    for before, after in steps:
        levels += [after.pin_values & 1] * (after.clock - before.clock)
        stalled = (before.program_counter, before.y_register) == (
            after.program_counter,
            after.y_register,
        )
        if stalled and not before.transmit_fifo:
            break
    lead, *widths = (len(list(run)) * cycle_ns for _, run in groupby(levels))
    assert levels[0] == levels[-1] == 0
    return [(0, lead), *zip(widths[0::2], widths[1::2])]
