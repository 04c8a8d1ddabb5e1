"""Decodes a logic-analyser capture of the data wire and holds it against the datasheet."""

from __future__ import annotations

import math
import os
from array import array
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from f5led._figures import number
from f5led._specs.decoder import Decoder, Violation, pack_bits
from f5led._specs.timing import PULSES, inside, threshold_ns, windows
from f5led._stretches import find_chip
from f5led.chips import YF923_F5, Chip
from f5led.host._captures import Trace, read_capture
from f5led.host._captures.trace import parse_rate as parse_rate
from f5led.host._sampling import ROUNDING_NS, infer_period_ns, sampled_threshold_ns

__all__ = ("Fault", "Report", "check")


@dataclass
class Fault:
    """One kind of violation in a capture."""

    #: A :attr:`f5led.sim.Violation.kind`, or ``"partial pixel"`` for a frame with bits left over.
    kind: str
    #: How often it happens.
    count: int
    #: When it first happens, on the capture's time axis.
    first_s: float


@dataclass
class Report:
    """What a capture holds."""

    #: The name of the channel that was read.
    channel: str
    #: How far off a measured width may be.
    sample_period_ns: float
    #: False where the file states no sample rate and it was inferred from the edges.
    sample_rate_stated: bool
    #: True where a sample is longer than the gap between a 0 and a 1, so bits may be misread.
    too_coarse: bool
    #: Each frame's whole pixels, as six hex digits in wire order.
    frames: list[list[str]] = field(default_factory=list)
    #: ``"start"``, ``"end"``, both or neither: where the capture cuts a frame.
    cut: list[str] = field(default_factory=list)
    #: The indexes of the frames that are cut. A cut frame with no whole pixel is not listed.
    cut_frames: list[int] = field(default_factory=list)
    #: The shortest and longest T0H, T0L, T1H, T1L, period and reset that were seen.
    widths_ns: dict[str, tuple[float, float]] = field(default_factory=dict)
    #: The widths that miss their window by more than a sample, by kind.
    violations: list[Fault] = field(default_factory=list)


def _pulses(trace: Trace) -> tuple[Sequence[float], Sequence[float]]:
    """Return the whole highs and the low after each. The last low may be cut."""
    edges = trace.edges_ns[trace.first_level :]
    if len(edges) % 2 == 0:
        edges.append(trace.end_ns)
    widths = array("d", (round(end - start, 3) for start, end in zip(edges, edges[1:])))
    return widths[0::2], widths[1::2]


class _Reading:
    """Passes a trace through the decoder and fills in a report."""

    def __init__(
        self, trace: Trace, chip: Chip, report: Report, slack_ns: float, threshold: float
    ) -> None:
        self._trace, self._chip, self._report, self._slack_ns = trace, chip, report, slack_ns
        self._faults: dict[str, Fault] = {}
        self.decoder = Decoder(chip, self._add_frame, self._add_violation, slack_ns)
        self.decoder.threshold_ns = threshold
        edges, began_high = trace.edges_ns, trace.first_level or 0
        self._origin_ns = edges[began_high]
        lead_ns = self._origin_ns - (edges[0] if began_high else trace.start_ns)
        # How long the line was seen low before the first frame, until that frame is in.
        self._lead_ns = lead_ns
        self._head = self._cut_bit(edges[0] - trace.start_ns, lead_ns) if began_high else b""
        if began_high and lead_ns < self.decoder.reset_ns:
            self._lead_ns = 0
        elif began_high and self._may_be_a_bit(edges[0] - trace.start_ns):
            report.cut.append("start")  # in a frame's last bit

    def run(self, highs: Sequence[float], lows: Sequence[float]) -> None:
        self.decoder.feed(zip(highs, lows))
        ends_high = (len(self._trace.edges_ns) + (self._trace.first_level or 0)) % 2
        for violation in self.decoder.open_violations():
            if ends_high or violation.kind in ("T0H", "T1H"):  # the last low is not over yet
                self._add_violation(violation)
        if self.decoder.bits:
            self._add_frame(self.decoder.bits, 0 if ends_high else lows[-1])
        elif ends_high and self._may_be_a_bit(self._trace.end_ns - self._trace.edges_ns[-1]):
            self._report.cut.append("end")  # in a frame's first bit
        self._report.violations = list(self._faults.values())

    def _cut_bit(self, high_ns: float, low_ns: float) -> bytes:
        """Return the bit that a triggered capture starts in, if it is beyond doubt."""
        limits = windows(self._chip)
        bit = "1" if high_ns > self.decoder.threshold_ns else "0"
        fits = inside(high_ns, limits[f"T{bit}H"], self._slack_ns)
        return bit.encode() if fits and inside(low_ns, limits[f"T{bit}L"], self._slack_ns) else b""

    def _may_be_a_bit(self, high_ns: float) -> bool:
        return high_ns <= self._chip.t1h_ns[1] + self._slack_ns

    def _may_be_cut(self, idle_ns: float, bits: int) -> bool:
        longest_low_ns = max(self._chip.t0l_ns[1], self._chip.t1l_ns[1]) + self._slack_ns
        return idle_ns < self.decoder.reset_ns and (idle_ns <= 2 * longest_low_ns or bits % 24 > 0)

    def _add_frame(self, bits: bytearray, tail_ns: float = math.inf) -> None:
        report = self._report
        bits = bytearray(self._head) + bits
        sides = (("start", self._lead_ns), ("end", tail_ns))
        cut = [side for side, idle_ns in sides if self._may_be_cut(idle_ns, len(bits))]
        self._head, self._lead_ns = b"", math.inf
        report.cut += cut
        if cut == ["start"]:  # its end is seen, so count pixels back from there
            del bits[: len(bits) % 24]
        elif not cut and len(bits) % 24:
            self._count("partial pixel", self.decoder.time_ns)
        if len(bits) >= 24:
            if cut:
                report.cut_frames.append(len(report.frames))
            report.frames.append(pack_bits(bits).hex(" ", 3).split())

    def _add_violation(self, violation: Violation) -> None:
        self._count(violation.kind, violation.time_ns)

    def _count(self, kind: str, time_ns: float) -> None:
        if kind not in self._faults:
            self._faults[kind] = Fault(kind, 0, round((self._origin_ns + time_ns) / 1e9, 12))
        self._faults[kind].count += 1


def _width_ranges(
    decoder: Decoder, highs: Sequence[float], lows: Sequence[float]
) -> dict[str, tuple[float, float]]:
    seen: dict[str, list[float]] = {kind: [] for kind in PULSES + ("period", "reset")}
    for high_ns, low_ns in set(zip(highs, lows[:-1])):
        for kind, width_ns in decoder.widths(high_ns, low_ns):
            seen[kind].append(width_ns)
    return {kind: (min(widths), max(widths)) for kind, widths in seen.items() if widths}


def check(
    path: str | os.PathLike[str],
    chip: Chip | str = YF923_F5,
    *,
    channel: str | None = None,
    sample_rate_hz: float | None = None,
) -> Report:
    """Decode a capture as the chip would, and judge its pulses.

    :param path: A sigrok ``.sr`` session, a VCD, or a CSV from sigrok or Saleae Logic.
    :param chip: The first chip on the wire, or its name.
    :param channel: The channel with the data, needed only when several are active.
    :param sample_rate_hz: The sample rate, for a file that states none.
    :raises ValueError: If the file is empty, ambiguous, damaged or too large.
    """
    chip = find_chip(chip)
    if sample_rate_hz is not None:
        sample_rate_hz = number("sample_rate_hz", sample_rate_hz, 1, 1e12)
    trace = read_capture(os.fspath(path), channel, sample_rate_hz)
    highs, lows = _pulses(trace)
    if not highs:
        raise ValueError(f"{path}: {trace.name} has no whole pulse: capture while frames are sent")
    if trace.rate_hz:
        period_ns = 1e9 / trace.rate_hz
    else:
        period_ns = infer_period_ns(set(highs) | set(lows[:-1]))
    report = Report(
        channel=trace.name,
        sample_period_ns=round(period_ns, 3),
        sample_rate_stated=trace.rate_hz is not None,
        too_coarse=period_ns > chip.t1h_ns[0] - chip.t0h_ns[1],
    )
    slack_ns = period_ns if period_ns.is_integer() else period_ns + ROUNDING_NS
    threshold = sampled_threshold_ns(Counter(highs), threshold_ns(chip), period_ns)
    reading = _Reading(trace, chip, report, slack_ns, threshold)
    reading.run(highs, lows)
    report.widths_ns = _width_ranges(reading.decoder, highs, lows)
    return report
