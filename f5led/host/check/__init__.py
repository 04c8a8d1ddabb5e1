"""Decodes a capture of the data wire, and compares it with the datasheet."""

from __future__ import annotations

import os
from collections.abc import Callable

from f5led.chips import YF923_F5, Chip
from f5led.chips._checks import number
from f5led.chips._segments import find_chip
from f5led.host.check._analysis.report import INVERTED as INVERTED
from f5led.host.check._analysis.report import Fault, Report
from f5led.host.check._analysis.verdict import Evidence as Evidence
from f5led.host.check._analysis.verdict import judge
from f5led.host.check._captures import read_capture
from f5led.host.check._captures.quantities import parse_rate as parse_rate
from f5led.host.check._captures.quantities import require_usable_rate

__all__ = ("Fault", "Report", "check")


def check(
    path: str | os.PathLike[str],
    chip: Chip | str = YF923_F5,
    *,
    channel: str | None = None,
    sample_rate_hz: float | None = None,
) -> Report:
    """Decode a capture as the chip would, and judge its pulses.

    :param path: A sigrok ``.sr`` session, a VCD, or a CSV from an analyser or an oscilloscope.
    :param chip: The first chip on the wire, or its name.
    :param channel: The channel with the data, needed only when several are active.
    :param sample_rate_hz: The sample rate, for a file that states none.
    :raises ValueError: If the file is empty, ambiguous, damaged, too large or in another format.
    """
    return examine(os.fspath(path), find_chip(chip), channel, sample_rate_hz).report


def examine(
    path: str,
    chip: Chip,
    channel: str | None,
    sample_rate_hz: float | None,
    on_progress: Callable[[float], None] = lambda share: None,
) -> Evidence:
    """Check a capture, and keep the measurements. It serves the command, and is not public."""
    if sample_rate_hz is not None:
        sample_rate_hz = number("sample_rate_hz", sample_rate_hz, 1, 1e12)
        require_usable_rate(sample_rate_hz)
    trace = read_capture(path, channel, sample_rate_hz, on_progress)
    try:
        return judge(trace, chip)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from error
