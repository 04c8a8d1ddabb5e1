"""Rewords the driver's warnings and errors for a command, whose user has flags and no Python."""

from __future__ import annotations

import contextlib
import re
import sys
import warnings
from collections.abc import Iterator

# Each argument of F5LED that a message may advise, and the flag that does the same.
_FLAGS = {
    r"chip=f5led\.(\w+)": r"--chip \1",
    r"(exact|invert)=True": r"--\1",
    r"frequency=(\d+)": r"--frequency \1",
    r"frequency=(?= )": "--frequency",
    r"board\.(D\d+|MOSI)": r"--pin \1",
    r'"(/dev/spidev\d+\.\d+)"': r"--spi \1",
}


def with_flags(message: str) -> str:
    """Return a message with flags in place of arguments: ``exact=True`` becomes ``--exact``."""
    for argument, flag in _FLAGS.items():
        message = re.sub(r"(?<!\S)" + argument, flag, message)
    return message


@contextlib.contextmanager
def plain_warnings(command: str) -> Iterator[None]:
    """Within the block, each warning is printed as one plain line."""

    def show(message: Warning | str, *_: object, **__: object) -> None:
        text = with_flags(str(message).removeprefix("f5led: "))
        print(f"f5led {command}: warning: {text}", file=sys.stderr)

    with warnings.catch_warnings():
        warnings.showwarning = show
        yield
