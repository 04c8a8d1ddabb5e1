"""Finds what the columns of a CSV capture mean, from the lines above its data."""

from __future__ import annotations

import csv
import re
from dataclasses import dataclass
from typing import TextIO

from f5led.host._captures.text import UNKNOWN_FORMAT, read_line
from f5led.host._captures.trace import NS_PER_UNIT, parse_rate

_MAX_PREAMBLE_LINES = 1000
_LONG_UNITS = {
    "seconds": "s",
    "milliseconds": "ms",
    "microseconds": "us",
    "nanoseconds": "ns",
    "picoseconds": "ps",
    "\u00b5s": "us",
    "\u03bcs": "us",
}
_TIME = re.compile(r"time(?:stamp)?[\s_]*(?:[\[(]?\s*(\w?s|\w*seconds)\s*[\])]?)?")
_DATA_ROW = re.compile(r"""(?=.*[\dxX])[\s"'|;,]*[-+\dxX.][-+\deExX.\s"'|;,]*""")


@dataclass
class Layout:
    """The columns of a CSV capture."""

    delimiter: str
    columns: int
    #: The column and name of each digital channel.
    channels: list[tuple[int, str]]
    #: ``None`` where each row is one sample.
    time_column: int | None
    ns_per_unit: float
    rate_hz: float | None
    #: sigrok counts time in whole units a sample, so at 24 MHz it steps by 41 ns, not 41.67.
    truncated_step: int | None
    #: The lines above the data, and the first line of data if it has been read.
    lines_above: int
    first_row: str


def split_row(line: str, delimiter: str) -> list[str]:
    """Return a row's cells, without quotes, spaces or the empty cells at its end."""
    try:
        row = next(csv.reader([line.strip("\n")], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        row = [line]
    cells = [cell.strip() for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def is_blank(line: str) -> bool:
    """Whether a line is empty cells or a comment. A spreadsheet's #VALUE! is neither."""
    return not line.strip(' \t\n,;|"\x1a') or line.lstrip('"').startswith(("; ", "# ", "#\n"))


def _delimiter(line: str) -> str:
    unquoted = re.sub(r'"[^"]*"', "", line).strip()
    return next((mark for mark in "\t;|" if mark in unquoted), ",")


def _time_unit(label: str) -> str | None:
    """Return the unit in a time column's label, "" if it has none, or ``None`` for no time."""
    label = label.lower()
    match = _TIME.fullmatch(label)
    unit = (match[1] or "") if match else label
    unit = _LONG_UNITS.get(unit, unit)
    if match or label in _LONG_UNITS or label == "samples":
        return unit
    return None


def _find_header(text: TextIO) -> tuple[list[str], str, str]:
    """Return the lines up to the data, the header among them, and the first row if it was read."""
    above: list[str] = []
    while len(above) < _MAX_PREAMBLE_LINES and (line := read_line(text)):
        if is_blank(line):
            above.append(line)
            continue
        cells = split_row(line, _delimiter(line))
        named = _stated_names("".join(above))
        is_timed = len(cells) > 1 and any(_time_unit(cell) is not None for cell in cells)
        if is_timed or "logic" in cells or (cells == named and named not in (["0"], ["0", "1"])):
            return above + [line], line, ""
        if _DATA_ROW.fullmatch(line):
            labels = [row for row in above if not is_blank(row) and "amplerate" not in row]
            width = len(cells)
            fits = labels and len(split_row(labels[-1], _delimiter(line))) == width
            return above, labels[-1] if fits else "", line
        above.append(line)
    raise ValueError(UNKNOWN_FORMAT if "".join(above).strip() else "the file is empty")


def _stated_names(preamble: str) -> list[str]:
    match = re.search(r"(?i)channels \(\d+/\d+\):(.*)", preamble)
    names = [name.strip(' "') for name in re.split(r"[,;|\t]", match[1])] if match else []
    return [name for name in names if name]


def read_layout(text: TextIO, rate_hz: float | None) -> Layout:
    """Read the lines above the data."""
    above, header, first_row = _find_header(text)
    preamble = "".join(above)
    stated = re.search(r"[Ss]amplerate: *(\d[\d.,]*? *[kMG]?Hz|\d+\b(?![.,]?\d| *[kMG]))", preamble)
    stated_hz = parse_rate(stated[1]) if stated else None
    rate_hz = rate_hz or stated_hz
    delimiter = _delimiter(header or first_row)
    labels = split_row(header, delimiter) or ["logic"] * len(split_row(first_row, delimiter))

    times = [column for column, label in enumerate(labels) if _time_unit(label) is not None]
    if len(times) > 1:
        raise ValueError("it has more than one time column: keep one")
    others = [column for column in range(len(labels)) if column not in times]
    names = _stated_names(preamble)
    if "logic" in labels:  # sigrok labels columns by unit, and names them in a comment
        if len(names) != len(others):
            names = [f"D{i}" for i in range(len(others))]
        channels = [(c, name) for c, name in zip(others, names) if labels[c] == "logic"]
    else:
        channels = [(column, labels[column]) for column in others if labels[column]]

    unit = _time_unit(labels[times[0]]) if times else "samples"
    step = None
    if stated_hz and unit != "samples":
        # sigrok takes the largest unit in which a sample lasts at least 1.
        own = next(name for name, ns in NS_PER_UNIT.items() if ns <= 1e9 / stated_hz * 1.000001)
        unit = unit or own
        step = int(1e9 / stated_hz / NS_PER_UNIT[own] + 1e-6) if unit == own else None
    if unit == "samples":
        if not rate_hz:
            raise ValueError("it has neither times nor a sample rate: give one with --sample-rate")
        ns_per_unit = 1e9 / rate_hz
    elif unit in NS_PER_UNIT:
        ns_per_unit = NS_PER_UNIT[unit]
    else:
        raise ValueError("its time column has no known unit: head it 'Time [s]' or 'Time [ns]'")
    time_column = times[0] if times else None
    return Layout(
        delimiter,
        len(labels),
        channels,
        time_column,
        ns_per_unit,
        rate_hz,
        step,
        len(above),
        first_row,
    )
