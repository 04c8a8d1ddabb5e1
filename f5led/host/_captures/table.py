"""CSV captures: sigrok's, with a row a sample or a row a change, and Saleae's."""

from __future__ import annotations

import math
import re
from array import array
from typing import TextIO

from f5led.host._captures.layout import Layout, is_blank, read_layout, split_row
from f5led.host._captures.text import blocks
from f5led.host._captures.trace import Recorder, Trace

_LEVELS: dict[str, int | None] = {"0": 0, "1": 1, "X": None, "x": None}
_Levels = list[tuple[int, "int | None"]]


def _run_pattern(layout: Layout) -> re.Pattern[str]:
    """Match a row and the rows after it that differ only in time, so Python sees only changes.

    The groups are what stands before the time, the time, and the rest of the row.
    """
    if layout.time_column is None:
        return re.compile(r"()()([^\n]*\n)\3*")
    mark = re.escape(layout.delimiter)
    number = r'[-+\d.eE" ]+' if layout.delimiter == "," else r'[-+\d.,eE" ]+'
    before = "((?:[^" + mark + r"\n]*" + mark + "){0," + str(layout.time_column) + "})"
    time = r'("[^"\n]*"|[^' + mark + r"\n]*)"
    return re.compile(before + time + r"([^\n]*\n)(?:\1" + number + r"\3)*")


def _levels(row: str, layout: Layout, channels: list[int]) -> _Levels:
    cells = split_row(row, layout.delimiter)
    if len(cells) != layout.columns:
        raise ValueError(f"it has {len(cells)} columns, not {layout.columns}")
    levels = []
    for index in channels:
        column, name = layout.channels[index]
        cell = re.sub(r"^([01])[.,]0+$", r"\1", cells[column])
        if cell not in _LEVELS:
            hint = "; if that is not the data, give --channel" if len(channels) > 1 else ""
            raise ValueError(f"{name[:30]!r} is {cell[:20]!r}, not 0, 1 or X{hint}")
        levels.append((index, _LEVELS[cell]))
    return levels


def _time(cell: str) -> float:
    try:
        time = float(cell)
    except ValueError:
        try:
            time = float(cell.strip(' "').replace(",", ".").replace("\u2212", "-"))
        except ValueError:
            time = math.nan
    if not -1e20 < time < 1e20:
        raise ValueError(f"the time {cell[:30]!r} is not a plain number")
    return time


def _undo_truncation(trace: Trace, step_ns: float) -> None:
    """Put the times of sigrok's CSV back on the true sample grid, if they are on its short one."""
    scale = 1e9 / (trace.rate_hz or 1) / step_ns
    if 1 < scale < 2 and all(abs(math.remainder(t, step_ns)) < 1e-3 for t in trace.edges_ns):
        trace.edges_ns = array("d", (time_ns * scale for time_ns in trace.edges_ns))
        trace.start_ns *= scale
        trace.end_ns *= scale


def read_table(text: TextIO, channel: str | None, rate_hz: float | None) -> Trace:
    """Read a CSV capture."""
    layout = read_layout(text, rate_hz)
    recorder = Recorder([name for _, name in layout.channels], channel)
    runs, record, unit_ns = _run_pattern(layout), recorder.record, layout.ns_per_unit
    timed = layout.time_column is not None
    known: dict[tuple[str, str], _Levels] = {}
    lines_above, samples, time, last_run = layout.lines_above, 0, -math.inf, ""
    for block in blocks(text, layout.first_row):
        for run in runs.finditer(block):
            before, cell, rest = run.groups()
            try:
                levels = known.get((before, rest))
                if levels is None or (timed and not cell[-1:].isdigit()):
                    if is_blank(before + cell + rest):
                        continue
                    levels = _levels(before + cell + rest, layout, recorder.channels)
                    if len(known) < 4096:
                        known[before, rest] = levels
                if timed:
                    previous, time, last_run = time, _time(cell), run[0]
                    if time < previous:
                        raise ValueError("its time is earlier than the row before")
                else:
                    time = samples
                    samples += (run.end() - run.start()) // len(rest)
            except ValueError as error:
                line = lines_above + block.count("\n", 0, run.start()) + 1
                raise ValueError(f"line {line} is damaged: {error}") from error
            for index, level in levels:
                record(index, time * unit_ns, level)
        lines_above += block.count("\n")
        recorder.skip_settled()

    last_row = runs.match(last_run[last_run.rfind("\n", 0, -1) + 1 :])
    end = max(time, _time(last_row[2])) if last_row else samples
    trace = recorder.finish(end * unit_ns, layout.rate_hz)
    if layout.truncated_step:
        _undo_truncation(trace, layout.truncated_step * unit_ns)
    return trace
