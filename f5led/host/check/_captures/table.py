"""CSV captures. The first changes in a file show which columns hold levels, volts or words."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import TextIO

from f5led.host.check._captures.analog import read_volts
from f5led.host.check._captures.layout import Layout, read_layout
from f5led.host.check._captures.logic import level_of, read_levels, run_pattern
from f5led.host.check._captures.native import DECODED
from f5led.host.check._captures.quantities import is_whole, rises_evenly, volts
from f5led.host.check._captures.text import is_blank, split_row
from f5led.host.check._captures.trace import LostDigits, NoPulses, Recorder, Trace

_SURVEYED_CHANGES = 200


def _rows(text: TextIO, layout: Layout) -> Iterator[tuple[str, ...]]:
    """Yield the channels' cells, leaving out most rows that repeat the one before."""
    runs, padding = run_pattern(layout), [""] * len(layout.heading.columns)
    for _, block in layout.data(text):
        for run in runs.finditer(block):
            row = "".join(run.groups())
            if not is_blank(row):
                cells = split_row(row, layout.heading.delimiter) + padding
                yield tuple(cells[each.column] for each in layout.channels)


def _kind(cells: tuple[str, ...]) -> str:
    others = [cell for cell in cells if level_of(cell) == -1]
    numbers = sum(volts(cell) is not None for cell in others)
    if len(others) - numbers > len(cells) / 2:
        return "words" if any(others) else "empty"
    if numbers > 2 or numbers > len(cells) / 3:
        return "volts"
    changes = sum(a != b for a, b in zip(cells, cells[1:]))
    return "pulses" if changes > 8 else "idle"


def _has_a_row_for_each_sample(layout: Layout) -> bool:
    """A row for each change may be evenly spaced too, but it never repeats the levels."""
    rows = [[cells[each.column :][:1] for each in layout.channels] for cells in layout.first_rows]
    return sum(a == b for a, b in zip(rows, rows[1:])) > len(rows) / 2


def read_table(text: TextIO, channel: str | None, rate_hz: float | None) -> Trace:
    """Read an analyser's or an oscilloscope's CSV."""
    layout = read_layout(text, rate_hz)
    changes = (cells for cells, _ in itertools.groupby(_rows(text, layout)))
    columns = zip(*itertools.islice(changes, _SURVEYED_CHANGES))
    kinds = dict(zip(layout.channels, map(_kind, columns)))
    layout.channels = [
        each for each in layout.channels if kinds.get(each) not in ("words", "empty")
    ]
    if "words" in kinds.values() and not layout.channels:
        raise ValueError(DECODED)
    asked_for = Recorder([each.name for each in layout.channels], channel).channels
    found = {kinds.get(layout.channels[i]) for i in asked_for}

    has_words = "words" in kinds.values() and "pulses" not in found
    if "volts" in found and "pulses" not in found:
        cells = (cell for each in layout.channels for cell in layout.first_cells(each.column))
        if has_words and all(map(is_whole, cells)):
            raise ValueError(DECODED)
        layout.ns_per_unit = layout.ns_per_unit or 1e9  # a scope's bare times are seconds
        # A scope may export only every tenth sample, so trust its rows above the rate that it
        # states.
        layout.rate_hz = rate_hz or layout.even_rate_hz() or layout.rate_hz
        return read_volts(text, layout, channel)

    analog = [each.name for each in layout.channels if kinds.get(each) == "volts"]
    layout.channels = [each for each in layout.channels if kinds.get(each) != "volts"]
    try:
        trace = _read_logic(text, layout, channel)
    except NoPulses:
        if has_words:
            raise ValueError(DECODED) from None
        raise
    if analog:
        trace.volts_note = f"No voltage is judged. For that, add --channel '{analog[0]}'."
    return trace


def _read_logic(text: TextIO, layout: Layout, channel: str | None) -> Trace:
    sampled = _has_a_row_for_each_sample(layout)
    times = layout.first_cells(layout.heading.time_column)
    if not layout.ns_per_unit and rises_evenly(times) and not all(map(is_whole, times)):
        layout.ns_per_unit = 1e9
    if sampled and not layout.rate_hz:
        layout.rate_hz = layout.even_rate_hz()
    try:
        return read_levels(text, layout, channel, by_count=False)
    except LostDigits:
        if not sampled:
            raise
        if not layout.rate_hz:
            raise LostDigits("give the sample rate with --sample-rate") from None
    return read_levels(text, layout, channel, by_count=True)
