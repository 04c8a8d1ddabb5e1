"""Text as people save it: any byte-order mark, UTF-16, a Windows code page, any line ending."""

from __future__ import annotations

import codecs
import io
from collections.abc import Iterator
from typing import BinaryIO, TextIO

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_BLOCK = 1 << 16
_LONGEST_LINE = 1 << 20

UNKNOWN_FORMAT = "it is not a capture: save it as sigrok .sr, VCD, or sigrok's or Saleae's CSV"


def _encoding(head: bytes) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if not head.strip():
        raise ValueError("the file is empty")
    if b"\0" in head[:200]:
        even, odd = head[0:200:2].count(0), head[1:200:2].count(0)
        if min(even, odd) or max(even, odd) < len(head[:200]) // 3:
            raise ValueError(UNKNOWN_FORMAT)
        return "utf-16-be" if even else "utf-16-le"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return "cp1252"  # only names can differ between code pages
    return "utf-8"


def open_text(file: BinaryIO, head: bytes) -> TextIO:
    """Return the file as text. A byte that is no character fails later, with its line."""
    return io.TextIOWrapper(file, _encoding(head), errors="replace")


def read_line(text: TextIO) -> str:
    """Return the rest of the line, with its line ending, or "" at the end of the file."""
    line = text.readline(_LONGEST_LINE)
    if len(line) == _LONGEST_LINE:
        raise ValueError(UNKNOWN_FORMAT)
    return line


def blocks(text: TextIO, first: str) -> Iterator[str]:
    """Yield ``first`` and the rest of the text, in blocks of whole lines."""
    while block := first + text.read(_BLOCK) + read_line(text):
        yield block if block.endswith("\n") else block + "\n"
        first = ""
