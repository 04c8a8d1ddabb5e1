"""Copy f5led to a CircuitPython drive."""

from __future__ import annotations

import argparse
from pathlib import Path

from f5led.cli._drawing.prose import say
from f5led.host.install import install


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "drive",
        type=Path,
        nargs="?",
        metavar="DRIVE",
        help="the path of the CIRCUITPY drive (default: the one that is mounted)",
    )
    parser.add_argument(
        "--mpy-cross",
        type=Path,
        metavar="PATH",
        help="CircuitPython's compiler, to write .mpy files that load faster (default: .py files)",
    )


def run(args: argparse.Namespace) -> int:
    done = install(args.drive, args.mpy_cross)
    verb = "Replaced" if done.replaced else "Installed"
    say(f"{verb} {done.folder}: {len(done.sizes)} files, {sum(done.sizes.values())} bytes.")
    say("A board with no built-in adafruit_pixelbuf also needs that library in lib.")
    return 0
