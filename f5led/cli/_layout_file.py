"""Reads the file of ``run --layout``: a grid of pixel numbers, typed or saved by a spreadsheet."""

from __future__ import annotations

import codecs
import csv
import io
import itertools
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from f5led.cli._drawing.shapes import Grid

_MAX_CELLS = 100_000
# More than that many cells need, even in quotes and in UTF-16.
_MAX_BYTES = 4_000_000
_MAX_RANGES_LISTED = 6
# How .xlsx and .ods files start, and how .xls files do.
_WORKBOOKS = (b"PK\3\4", b"\xd0\xcf\x11\xe0")
_BINARY = re.compile("[\0-\x08]")
# A first line that tells Excel the separator.
_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*\n', re.IGNORECASE)
# A whole number may be saved as 7.0, 7,00 or 7.00E+00. But 7.000 could be seven thousand.
_NUMBER = re.compile(r"\d{1,9}([.,](?!\d{3}$)\d+)?([eE]\+?0?\d)?")


class _Cell(NamedTuple):
    row: int
    column: int
    number: int


class LayoutFile:
    """A layout as it was written. What its numbers mean depends on the strip's length."""

    def __init__(self, path: Path) -> None:
        self._path = path
        try:
            with path.open("rb") as file:
                data = file.read(_MAX_BYTES + 1)
            self._cells = list(_numbered_cells(_rows(_text(data))))
        except OSError as error:
            raise ValueError(f"cannot read the layout {path}: {error.strerror}") from None
        except (ValueError, csv.Error) as error:
            raise ValueError(f"{path}: {error}") from None
        if len(data) > _MAX_BYTES:
            raise ValueError(f"{path} is too large for a layout: save only the cells of the grid")
        if not self._cells:
            raise ValueError(f"{path} has no pixel numbers: write them in rows, such as 0 1 2")
        self._lowest = min(cell.number for cell in self._cells)
        self._highest = max(self._cells, key=lambda cell: cell.number)

    def grid(self, strip_name: str, n: int) -> Grid:
        """Return the shape of a strip of ``n`` pixels, without the empty cells around it."""
        first, (row, column, highest) = self._first_number(n), self._highest
        if highest - first >= n:
            raise ValueError(
                f"{self._path}: {_place(row, column)} is {highest}, but the last pixel of the "
                f"program's first strip, {strip_name}, is {n - 1} (or {n}, in a layout with no 0). "
                "Change that cell, or the program's number of pixels"
            )
        top, bottom = self._cells[0].row, self._cells[-1].row
        columns = [cell.column for cell in self._cells]
        left, right = min(columns), max(columns)
        rows: list[list[int | None]] = [[None] * (right - left + 1) for _ in range(top, bottom + 1)]
        for cell in self._cells:
            rows[cell.row - top][cell.column - left] = cell.number - first
        return Grid(rows)

    def note(self, strip_name: str, n: int) -> str | None:
        """Say which pixels of the strip are left out, if any are, by the file's own numbers."""
        first = self._first_number(n)
        missing = sorted(set(range(first, first + n)) - {cell.number for cell in self._cells})
        if not missing:
            return None
        note = (
            f"{self._path} leaves out {len(missing)} of the {n} pixels of {strip_name}. "
            f"Not drawn: {_ranges(missing)}."
        )
        if self._lowest == 1 and not first:
            note += f" Its numbers count from 0. They would count from 1 if the highest were {n}."
        return note

    def _first_number(self, n: int) -> int:
        return 1 if self._lowest > 0 and self._highest.number == n else 0


def _text(data: bytes) -> str:
    """Decode a file, and end each of its lines with a line feed."""
    if data.startswith(_WORKBOOKS):
        raise ValueError("this is a workbook, not text. In your spreadsheet, save it as CSV")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = data.decode("utf-16", errors="replace")
    else:
        try:
            text = data.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = data.decode("cp1252", errors="replace")
    if _BINARY.search(text):
        raise ValueError("this is not text. Save the grid as CSV, or as text in UTF-8")
    # On Windows, Python's own csv module often ends a line with two carriage returns.
    return re.sub("\r\r?\n|\r", "\n", text)


def _rows(text: str) -> Iterable[list[str]]:
    if stated := _SEP_LINE.match(text):
        separator, text = stated[1], text[stated.end() :]
    else:
        separator = _separator(text)
    text = text.rstrip(separator + "\n")  # a spreadsheet may save a million empty rows
    if separator == " ":
        # People line up their columns with spaces, so several of them are one separator.
        text = "\n".join(" ".join(line.split()) for line in text.split("\n"))
    return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=separator != " ")


def _separator(text: str) -> str:
    if ";" in text:
        return ";"
    # Where tabs alone part two numbers, a comma is within a number.
    if "," in text and not re.search(r"\d\t+\d", text):
        return ","
    # Where spaces alone part two cells, a tab only lines them up. But two tabs are an empty cell.
    has_spaces_between = re.search(r"\S +\S", text) and "\t\t" not in text
    return "\t" if "\t" in text and not has_spaces_between else " "


def _numbered_cells(rows: Iterable[list[str]]) -> Iterator[_Cell]:
    """Yield the cells that have an LED. Rows and columns count from 1."""
    width = 0
    for row, texts in enumerate(rows, 1):
        for column, text in enumerate(map(str.strip, texts), 1):
            if not text:
                continue
            width = max(width, column)
            if row * width > _MAX_CELLS:
                raise ValueError(
                    f"{_place(row, column)} takes the grid past {_MAX_CELLS:,} cells, counting "
                    "the empty ones. Draw it with fewer rows or columns"
                )
            if _NUMBER.fullmatch(text) and (number := float(text.replace(",", "."))).is_integer():
                yield _Cell(row, column, int(number))
            elif text != ".":
                shown = text if len(text) <= 20 else text[:20] + "..."
                raise ValueError(
                    f"{_place(row, column)} is {shown!r}, which is not a pixel's number. A layout "
                    "holds only whole numbers from 0 up, with a dot or an empty cell for no LED"
                )


def _place(row: int, column: int) -> str:
    return f"row {row}, column {column}"


def _ranges(numbers: list[int]) -> str:
    """Write rising numbers as ``0, 4-7``."""
    ranges = []
    for _, pairs in itertools.groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]):
        run = [number for _, number in pairs]
        ranges.append(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]))
    more = " and others" if len(ranges) > _MAX_RANGES_LISTED else ""
    return ", ".join(ranges[:_MAX_RANGES_LISTED]) + more
