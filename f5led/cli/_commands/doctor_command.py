"""Say whether your LEDs will work on this machine, and what to fix. It lights nothing."""

from __future__ import annotations

import argparse

from f5led import Chip
from f5led.cli import _options
from f5led.cli._drawing.prose import say, table, to_copy
from f5led.host.catalog import window_texts
from f5led.host.doctor import Option, diagnose


def configure(parser: argparse.ArgumentParser) -> None:
    _options.add_chain(parser)
    _options.add_output(parser, "look at every output")


def _pulse_table(chip: Chip, options: list[Option]) -> None:
    limits = window_texts(chip)
    rows = [
        [name, limits[name]] + [option.pulse_texts(chip)[name] for option in options]
        for name in ("T0H", "T0L", "T1H", "T1L")
    ]
    rows.append(["", ""] + [option.verdict(chip) for option in options])
    table(["ns", chip.name] + [option.name for option in options], rows)


def run(args: argparse.Namespace) -> int:
    diagnosis = diagnose(args.chip, args.n, args.pin, args.spi)
    options = diagnosis.options
    if not options:
        say("This is a PC, or a board that Blinka does not know: it has no LED pins and no SPI.")
        say("The simulator works here: try f5led demo, f5led run SCRIPT, or in Python\n")
        to_copy(diagnosis.python)
        return int(bool(args.pin))
    say(f"{diagnosis.machine.name}, {args.n} x {args.chip.name}", "bold")
    for option in options:
        state, style = ("not ready", "bold red") if option.problems else ("ready", "bold green")
        say(f"\n{option.name}: {state}", style)
        for problem in option.problems:
            say("  fix: " + problem)
        for note in option.notes:
            say("  note: " + note)
    say()
    _pulse_table(args.chip, [option for option in options if option.pulses_ns and not option.exact])
    say()
    for warning in diagnosis.warnings:
        say(warning, "yellow")
    blocked = bool(options[0].problems)
    say(f"\nAfter the fixes for {options[0].name}, use:" if blocked else "\nUse:")
    to_copy(diagnosis.python)
    return int(blocked)
