"""Reads a logic analyser's capture as the edges of one channel."""

from __future__ import annotations

import os

from f5led.host._captures.sigrok import read_session
from f5led.host._captures.table import read_table
from f5led.host._captures.text import open_text
from f5led.host._captures.trace import Trace, check_size
from f5led.host._captures.vcd import is_vcd, read_vcd

__all__ = ("Trace", "read_capture")


def read_capture(path: str, channel: str | None, rate_hz: float | None) -> Trace:
    """Read a capture in any of the formats, told apart by content and not by name.

    :param rate_hz: The sample rate, where the user gives one. It wins over the file's.
    """
    if not os.path.isfile(path):
        raise FileNotFoundError(f"{path} is not a file: give a .sr, .vcd or .csv capture")
    try:
        check_size(os.path.getsize(path))
        with open(path, "rb") as file:
            head = file.read(65536)
            file.seek(0)
            if head.startswith(b"PK"):
                return read_session(file, channel, rate_hz)
            with open_text(file, head) as text:
                read = read_vcd if is_vcd(text.read(65536)) else read_table
                text.seek(0)
                return read(text, channel, rate_hz)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from error
