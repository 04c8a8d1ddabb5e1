"""Value change dumps.

pyvcd reads the declarations. The changes are split here: pyvcd goes a character at a time,
which alone would take most of the time allowed for a long capture, and it refuses the
negative times that come before a trigger.
"""

from __future__ import annotations

import io
import itertools
import re
from collections.abc import Iterator
from typing import Any, TextIO

from vcd.reader import TokenKind, VCDParseError, tokenize

from f5led.host._captures.text import blocks, read_line
from f5led.host._captures.trace import NS_PER_UNIT, Recorder, Trace, parse_rate

_MAX_HEADER_LINES = 200_000
_LEVELS: dict[str, int | None] = {"0": 0, "1": 1, "x": None, "X": None, "z": None, "Z": None}
_NAME = re.compile(r"(\$(?:var\s+\S+\s+\d+\s+\S+|scope\s+\S+)\s+)([^\n]{1,500}?)(\s+\$end)")
_SECTIONS = ("$dumpvars", "$dumpall", "$dumpon", "$dumpoff", "$end")


def is_vcd(head: str) -> bool:
    """Whether the start of a file is that of a VCD."""
    return bool(re.search(r"\$(timescale|var|scope|enddefinitions|date|version)\s", head))


def _split_header(text: TextIO) -> tuple[str, str]:
    """Return the declarations, and what follows them on their last line."""
    lines: list[str] = []
    while len(lines) < _MAX_HEADER_LINES and (line := read_line(text)):
        before, found, after = line.partition("$enddefinitions")
        lines.append(before)
        if found:
            header = "".join(lines)
            start = re.search(r"\$(date|version|comment|timescale|scope|var)\s", header)
            return header[start.start() if start else 0 :], after
    raise ValueError("the VCD is cut or damaged: its header has no $enddefinitions")


def _declarations(header: str) -> tuple[float, dict[str, str], set[str]]:
    """Return the ns in a time step, the name of each one-bit signal by its code, and all codes."""
    names: list[str] = []

    def stand_in(match: re.Match[str]) -> str:
        # Analysers write names such as "0" and "Data in", which the standard forbids.
        names.append(match[2].strip())
        return f"{match[1]}n{len(names) - 1}{match[3]}"

    plain = _NAME.sub(stand_in, header).encode("ascii", "replace") + b"\n"
    signals: dict[str, str] = {}
    step_ns, codes = 0.0, set()
    try:
        for token in tokenize(io.BytesIO(plain)):
            data: Any = token.data
            if token.kind is TokenKind.TIMESCALE:
                magnitude = getattr(data.magnitude, "value", data.magnitude)
                step_ns = magnitude * NS_PER_UNIT[data.unit.value]
            elif token.kind is TokenKind.VAR:
                codes.add(data.id_code)
                if data.size == 1 and data.type_.value != "real":
                    signals.setdefault(data.id_code, names[int(data.reference[1:])])
    except (VCDParseError, ValueError, LookupError) as error:
        reason = " ".join(str(error).split())[:80]
        raise ValueError(f"the VCD's header is damaged ({reason}): export it again") from error
    if not step_ns:
        raise ValueError("the VCD has no $timescale, so its times have no unit: export it again")
    return step_ns, signals, codes


def read_vcd(text: TextIO, channel: str | None, rate_hz: float | None) -> Trace:
    """Read a VCD's one-bit signals."""
    header, rest = _split_header(text)
    step_ns, signals, codes = _declarations(header)
    stated = re.search(r"channels at ([\d.]+ *[kMG]?Hz)", header)  # sigrok's comment
    if rate_hz is None and stated:
        rate_hz = parse_rate(stated[1])
    recorder = Recorder(list(signals.values()), channel)
    watched = {code: index for index, code in enumerate(signals) if index in recorder.channels}

    words: Iterator[str] = itertools.chain.from_iterable(map(str.split, blocks(text, rest)))
    time_ns: float | None = None
    early: list[tuple[int, int | None]] = []  # values given before the first time
    for word in words:
        value, code = word[0], word[1:]
        if value == "#":
            if not (code.removeprefix("-").isdecimal() and len(code) < 25):
                raise _damaged(word, time_ns)
            before, time_ns = time_ns, int(code) * step_ns
            if before is None:
                for index, level in early:
                    recorder.record(index, min(time_ns, 0), level)
            elif time_ns < before:
                raise ValueError(f"the VCD's time runs backwards at {word}: export it again")
            continue
        if value in "bBrRsS":  # a vector, a real or a string, then its code
            value, code = code[-1:], next(words, "")
            if code in codes and code not in watched:
                continue
        if value in _LEVELS and code in codes:
            if code in watched and time_ns is None:
                early.append((watched[code], _LEVELS[value]))
            elif code in watched and time_ns is not None:
                recorder.record(watched[code], time_ns, _LEVELS[value])
        elif word == "$comment":
            if "$end" not in words:
                raise _damaged(word, time_ns)
        elif word not in _SECTIONS:
            raise _damaged(word, time_ns)
    return recorder.finish(time_ns or 0, rate_hz)


def _damaged(word: str, time_ns: float | None) -> ValueError:
    where = f"{(time_ns or 0) / 1e9:.9g} s"
    return ValueError(f"the VCD is damaged at {word[:20]!r}, after {where}: export it again")
