"""Decode a logic-analyser capture of the data wire and judge its pulses."""

from __future__ import annotations

import argparse
import json

from rich.console import Console
from rich.text import Text

from f5led import Chip
from f5led.cli import _options
from f5led.cli._drawing.look import runs
from f5led.cli._drawing.prose import say, table
from f5led.cli._drawing.view import led_row
from f5led.host.catalog import timing_notes, window_texts
from f5led.host.check import Report, check, parse_rate

_FRAMES_SHOWN = 20
_PIXELS_SHOWN = 300


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a .sr, .vcd or .csv capture")
    _options.add_chip(parser)
    parser.add_argument("--channel", metavar="NAME", help="the channel, if several are active")
    parser.add_argument(
        "--sample-rate",
        type=_options.converter(parse_rate),
        metavar="RATE",
        help="such as 24MHz, for a file that states none",
    )
    _options.add_json(parser)


def _print_frames(report: Report) -> None:
    console = Console()
    for index, frame in enumerate(report.frames[:_FRAMES_SHOWN]):
        shown = frame[:_PIXELS_SHOWN]
        cut = ", cut" if index in report.cut_frames else ""
        more = " ..." if len(frame) > len(shown) else ""
        say(
            Text.assemble((f"Frame {index}, {len(frame)} pixels{cut}: ", "bold"), runs(shown), more)
        )
        if console.is_terminal:
            colors = [(r, g, b) for r, g, b in map(bytes.fromhex, shown)]
            console.print(led_row(colors, console))
    if len(report.frames) > _FRAMES_SHOWN:
        say(f"and {len(report.frames) - _FRAMES_SHOWN} more frames; --json lists them all")
    for side in report.cut:
        say(f"The {side} of the capture cuts a frame, or leaves too little idle to tell.")
    if len(report.frames) == 1 and len(report.cut) == 2:
        say("With both ends cut, the pixels may be shifted by some bits.")


def _print_timing(report: Report, chip: Chip) -> None:
    limits = window_texts(chip)
    rows = [
        (kind, f"{low:.0f}-{high:.0f}", limits[kind])
        for kind, (low, high) in report.widths_ns.items()
    ]
    table(("ns", "Measured", chip.name), rows)
    source = "" if report.sample_rate_stated else " (inferred; set it with --sample-rate)"
    say(f"\nA sample lasts {report.sample_period_ns:g} ns{source}, so a width may be that far off.")
    narrowest = min(high - low for low, high in (chip.t0h_ns, chip.t1h_ns))
    if report.too_coarse:
        advice = "capture at 24 MHz or more"
        say(f"That is too coarse to tell the {chip.name}'s 0 from its 1: {advice}.", "yellow")
    elif report.sample_period_ns > narrowest / 2:
        say("That is too coarse to confirm the windows: only larger misses show.", "yellow")
    for note in timing_notes(chip):
        say(note)


def run(args: argparse.Namespace) -> int:
    report = check(args.file, args.chip, channel=args.channel, sample_rate_hz=args.sample_rate)
    if args.json:
        print(json.dumps(report, default=vars))
    else:
        say(f"Channel {report.channel}, read as a {args.chip.name}; colours in wire order\n")
        _print_frames(report)
        say()
        _print_timing(report, args.chip)
        say()
        if report.violations:
            rows = [(f.kind, str(f.count), f"{f.first_s * 1000:.6f} ms") for f in report.violations]
            table(("Violation", "Count", "First at"), rows)
        else:
            say("No violations seen.", "yellow" if report.too_coarse else "green")
    return int(bool(report.violations) or report.too_coarse)
