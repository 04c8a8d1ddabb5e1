"""Say whether a chip will work on this machine, and if not, the fix. It changes nothing."""

from __future__ import annotations

import argparse

from f5led.chips import Chip
from f5led.cli import _options
from f5led.cli._print import say, table
from f5led.host._doctor import Option, diagnose
from f5led.host._timing import PULSES, inside, verdict, window_text, windows


def configure(parser: argparse.ArgumentParser) -> None:
    _options.add_chain(parser)
    _options.add_output(parser)


def _pulse_table(chip: Chip, options: list[Option]) -> None:
    rows = []
    for index, name in enumerate(PULSES):
        window = windows(chip)[name]
        widths = [option.pulses_ns[index] for option in options]
        cells = [f"{ns:.0f}" + ("" if inside(ns, window) else " (outside)") for ns in widths]
        rows.append([name, window_text(window)] + cells)
    rows.append(["", ""] + [verdict(chip, option.pulses_ns) for option in options])
    table(["ns", chip.name] + [option.name for option in options], rows)


def run(args: argparse.Namespace) -> int:
    diagnosis = diagnose(args.chip, args.n, args.pin, args.spi)
    options = diagnosis.options
    if not options:
        say("This is a PC, or a board that Blinka does not know: it has no LED pins and no SPI.")
        say("The simulator works here: try f5led demo, f5led run SCRIPT, or in Python\n")
        say(diagnosis.python, "bold")
        return 0
    say(f"{diagnosis.machine.name}, {args.n} x {args.chip.name}", "bold")
    for option in options:
        state, style = ("not ready", "bold red") if option.problems else ("ready", "bold green")
        say(f"\n{option.name}: {state}", style)
        for problem in option.problems:
            say("  fix: " + problem)
        for note in option.notes:
            say("  note: " + note)
    say()
    _pulse_table(args.chip, [option for option in options if option.pulses_ns])
    say()
    for warning in diagnosis.warnings:
        say(warning, "yellow")
    blocked = bool(options[0].problems)
    say(f"\nAfter the fixes for {options[0].name}, use:" if blocked else "\nUse:")
    say(diagnosis.python, "bold")
    return int(blocked)
