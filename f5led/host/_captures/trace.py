"""What every reader produces, and the limits that they share."""

from __future__ import annotations

import re
from array import array
from dataclasses import dataclass, field

MAX_BYTES = 1 << 30
MAX_EDGES = 20_000_000

_PREFIXES = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9}
NS_PER_UNIT = {"s": 1e9, "ms": 1e6, "us": 1e3, "ns": 1, "ps": 1e-3, "fs": 1e-6}


def check_size(size: int) -> None:
    """Refuse a capture that is, or unpacks to, more than the limit."""
    if size > MAX_BYTES:
        raise ValueError(
            f"it holds {size / MAX_BYTES:.2f} GiB and the limit is 1 GiB: save a shorter capture"
        )


def parse_rate(text: str) -> float:
    """Return the Hz in a sample rate such as ``4 MHz``, ``12,5M`` or ``24000000``."""
    match = re.fullmatch(r"(\d{1,12}(?:[.,]\d+)?) *([kmg]?)(?:hz|s/s)?", text.strip().lower())
    rate_hz = float(match[1].replace(",", ".")) * _PREFIXES[match[2]] if match else 0
    if not 1 <= rate_hz <= 1e12:
        raise ValueError(f"{text[:30]!r} is not a sample rate such as 24MHz")
    return rate_hz


@dataclass
class Trace:
    """One channel. Times are in ns, on the capture's own axis."""

    name: str
    #: The level at ``start_ns``, or ``None`` while the channel has had no 0 or 1.
    first_level: int | None = None
    start_ns: float = 0
    end_ns: float = 0
    edges_ns: array[float] = field(default_factory=lambda: array("d"))
    #: The sample rate, where the file or the user states it.
    rate_hz: float | None = None
    level: int | None = None
    #: When the level last became unknown, and whether it was known again after that.
    unknown_at_ns: float | None = None
    has_gap: bool = False

    @property
    def active(self) -> bool:
        return len(self.edges_ns) > 1


class Recorder:
    """Collects the channels' edges, then picks the channel with the data."""

    def __init__(self, names: list[str], wanted: str | None) -> None:
        if not names:
            raise ValueError("it has no digital channel")
        self._traces = [Trace(name) for name in names]
        self._edges = 0
        self._wanted = wanted
        #: The channels worth reading.
        self.channels = list(range(len(names)))
        if wanted is not None:
            exact = [i for i in self.channels if names[i] == wanted]
            self.channels = exact or [
                i for i in self.channels if names[i].lower() == wanted.lower()
            ]
            if len(self.channels) != 1:
                how_many = "more than one" if self.channels else "no"
                raise ValueError(f"it has {how_many} channel {wanted!r}: see {_listed(names)}")

    def record(self, channel: int, time_ns: float, level: int | None) -> None:
        """Note a channel's level, ``None`` for unknown, from a time onward."""
        trace = self._traces[channel]
        if level == trace.level:
            return
        if trace.first_level is None:
            trace.first_level, trace.start_ns = level, time_ns
        elif level is None:
            if not trace.has_gap:
                trace.unknown_at_ns = time_ns
        elif trace.level is None:
            trace.has_gap = True
        elif trace.edges_ns and trace.edges_ns[-1] == time_ns:
            raise ValueError(
                f"{trace.name} changes twice at {time_ns / 1e9:.9g} s: "
                + "the times have lost digits, so export the capture again"
            )
        else:
            trace.edges_ns.append(time_ns)
            self._edges += 1
            if self._edges > MAX_EDGES:
                raise ValueError(f"it has over {MAX_EDGES:,} edges: use --channel or save less")
        trace.level = level

    def skip_settled(self) -> None:
        """Once two channels are active only names are needed, so stop reading the active ones."""
        if sum(trace.active for trace in self._traces) > 1:
            self.channels = [i for i in self.channels if not self._traces[i].active]

    def finish(self, end_ns: float, rate_hz: float | None) -> Trace:
        """Return the one channel that has pulses."""
        active = [trace for trace in self._traces if trace.active]
        if not active:
            which = "no channel has" if self._wanted is None else f"{self._wanted} has no"
            raise ValueError(f"{which} pulses: check the probe, and capture while frames are sent")
        if len(active) > 1:
            names = _listed([trace.name for trace in active])
            raise ValueError(f"several channels are active: pick one of {names} with --channel")
        trace = active[0]
        if trace.unknown_at_ns is not None:
            if trace.has_gap:
                raise ValueError(
                    f"{trace.name} is unknown (X) at {trace.unknown_at_ns / 1e9:.9g} s, "
                    + "in mid-capture: export a range without that gap"
                )
            end_ns = trace.unknown_at_ns
        trace.end_ns, trace.rate_hz = end_ns, rate_hz
        return trace


def _listed(names: list[str]) -> str:
    return ", ".join(" ".join(name.split()) for name in names[:64])
