"""Runs the command line in this process."""

import contextlib
import io
from typing import NamedTuple

from f5led.cli import main


class Output(NamedTuple):
    status: int
    out: str
    err: str


def f5led(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
    return Output(status, out.getvalue(), err.getvalue())


def refusal(*arguments):
    """Return the one line with which a command turns down bad input."""
    status, out, err = f5led(*arguments)
    assert (status, out, err.count("\n")) == (2, "", 1), (status, out, err)
    return err
