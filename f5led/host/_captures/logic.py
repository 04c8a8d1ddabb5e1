"""CSV rows of 0s and 1s: a row for each sample, or a row for each change."""

from __future__ import annotations

import math
import re
from array import array
from typing import TextIO

from f5led.host._captures.layout import Layout
from f5led.host._captures.quantities import Clock
from f5led.host._captures.text import is_blank
from f5led.host._captures.trace import LEVELS, Recorder, Trace

_WORDS = LEVELS | {"low": 0, "high": 1, "false": 0, "true": 1}
_Levels = list[tuple[int, "int | None"]]


def level_of(cell: str) -> int | None:
    """Return a cell's level, ``None`` for unknown, or -1 if it is no level."""
    return _WORDS.get(re.sub(r"^([01])[.,]0+$", r"\1", cell.lower()), -1)


def run_pattern(layout: Layout) -> re.Pattern[str]:
    """Match a row and the rows after it that differ only in time, so Python sees only changes.

    The groups are what stands before the time, the time, and the rest of the row.
    """
    delimiter, time_column = layout.heading.delimiter, layout.heading.time_column
    if time_column is None:
        return re.compile(r"()()([^\n]*\n)\3*")
    mark = re.escape(delimiter)
    number = r'[-+\d.eE" ]+' if delimiter == "," else r'[-+\d.,eE" ]+'
    cell = r'(?: *"[^"\n]*"|[^' + mark + r"\n]*)"
    before = "((?:" + cell + mark + "){0," + str(time_column) + "})"
    return re.compile(before + "(" + cell + r")([^\n]*\n)(?:\1" + number + r"\3)*")


def _levels(row: str, layout: Layout, channels: list[int]) -> _Levels:
    cells = layout.cells(row)
    levels = []
    for index in channels:
        column, name, _ = layout.channels[index]
        level = level_of(cells[column])
        if level == -1:
            raise ValueError(f"{name[:30]!r} is {cells[column][:20]!r}, not 0, 1 or X")
        levels.append((index, level))
    return levels


def _undo_truncation(trace: Trace, step_ns: float) -> None:
    """Put the times of sigrok's CSV back on the true sample grid, if they are on its short one."""
    scale = 1e9 / (trace.rate_hz or 1) / step_ns
    if 1 < scale < 2 and all(abs(math.remainder(t, step_ns)) < 1e-3 for t in trace.edges_ns):
        trace.edges_ns = array("d", (time_ns * scale for time_ns in trace.edges_ns))
        trace.start_ns *= scale
        trace.end_ns *= scale


def _refuse_lost_digits(recorder: Recorder) -> None:
    """A few pulses of no length are glitches. Many mean that the times were rounded."""
    blurred = [t for t in recorder.traces if t.merged > max(4, len(t.edges_ns) / 50)]
    if blurred and all(trace in blurred for trace in recorder.traces if trace.active):
        raise ValueError(
            f"{blurred[0].name} often changes twice at one time: "
            + "the times have lost digits, so export the capture again"
        )


def read_levels(text: TextIO, layout: Layout, channel: str | None) -> Trace:
    """Read the rows of an analyser's CSV."""
    if layout.ns_per_unit is None:
        raise ValueError("its time column has no known unit: head it 'Time [s]' or 'Time [ns]'")
    recorder = Recorder([each.name for each in layout.channels], channel)
    runs, record, unit_ns = run_pattern(layout), recorder.record, layout.ns_per_unit
    timed, read_time = layout.heading.time_column is not None, Clock(unit_ns).ns
    traces = recorder.traces
    known: dict[tuple[str, str], _Levels] = {}
    samples, time_ns, last_run = 0, -math.inf, ""
    for first_line, block in layout.data(text):
        for run in runs.finditer(block):
            before, cell, rest = run.groups()
            try:
                levels = known.get((before, rest))
                if levels is None or (timed and not cell[:1].isdigit()):
                    if is_blank(before + cell + rest):
                        continue
                    levels = _levels(before + cell + rest, layout, recorder.channels)
                    if len(known) < 4096:
                        known[before, rest] = levels
                if timed:
                    previous_ns, time_ns, last_run = time_ns, read_time(cell), run[0]
                    if time_ns < previous_ns:
                        raise ValueError("its time is earlier than the row before")
                else:
                    time_ns = samples * unit_ns
                    samples += (run.end() - run.start()) // len(rest)
            except ValueError as error:
                line = first_line + block.count("\n", 0, run.start())
                raise ValueError(f"line {line} is damaged: {error}") from error
            for index, level in levels:
                if level != traces[index].level:  # most channels are idle
                    record(index, time_ns, level)
        recorder.skip_settled()

    _refuse_lost_digits(recorder)
    last_row = runs.match(last_run[last_run.rfind("\n", 0, -1) + 1 :])
    end_ns = max(time_ns, read_time(last_row[2])) if last_row else samples * unit_ns
    trace = recorder.finish(end_ns, layout.rate_hz)
    if layout.truncated_step:
        _undo_truncation(trace, layout.truncated_step * unit_ns)
    return trace
