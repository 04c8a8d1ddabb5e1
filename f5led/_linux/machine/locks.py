"""Notices another program on the same LEDs, through advisory locks on their device.

A program holds a read lock on one byte of the device for each pin that it uses. The byte's place
says which pin and which program, so a program can look for every lock but its own. The kernel
drops a lock with its descriptor, so nothing is left behind. These are Linux's open file description
locks, since the older kind is dropped whenever any library in the program closes the device.
"""

from __future__ import annotations

import contextlib
import os
import re
import struct
import sys
import warnings
import weakref
from collections.abc import Iterable

from f5led._cpython.guard import ForkAware

# Each pin has this many bytes, one for each number that a program may draw.
_PROGRAMS = 1 << 32
# Forked children keep it, and so count as the same program.
_THIS_PROGRAM = 1 + int.from_bytes(os.urandom(3), "big")
_GET, _SET = 36, 37  # F_OFD_GETLK and F_OFD_SETLK, which not every build of Python names
_READ, _WRITE, _UNLOCKED = 0, 1, 2
_FLOCK = struct.Struct("hhqqi4x")  # type, whence, start, length, pid

_warned_of: set[str] = set()


class Mark(ForkAware):
    """Says to other programs that this one uses a pin of a device. If it cannot, it is silent."""

    def __init__(self, device: str, pin: int = 0) -> None:
        self._descriptor: int | None = None
        self._release = None
        super().__init__()
        with contextlib.suppress(OSError):
            self._descriptor = os.open(device, os.O_RDONLY)
            self._release = weakref.finalize(self, os.close, self._descriptor)
            self._release.atexit = False  # a program's own exit handler may still send a frame
        ours = _PROGRAMS * pin + _THIS_PROGRAM
        self._ask(_SET, _READ, ours, ours + 1)

    def others_on(self, pins: Iterable[int] = (0,)) -> bool:
        """Whether another program has marked any of these pins."""
        for pin in pins:
            first, ours = _PROGRAMS * pin, _PROGRAMS * pin + _THIS_PROGRAM
            for start, end in ((first, ours), (ours + 1, first + _PROGRAMS)):
                if self._ask(_GET, _WRITE, start, end) != _UNLOCKED:
                    return True
        return False

    def close(self) -> None:
        if self._release:
            self._release()

    def after_fork(self) -> None:
        self.close()  # or a child that outlives the program would keep its mark

    def _ask(self, command: int, kind: int, start: int, end: int) -> int:
        """Make a call about a range of bytes, and return the kind of lock in its answer."""
        if self._descriptor is None or sys.platform != "linux":
            return _UNLOCKED
        import fcntl

        question = _FLOCK.pack(kind, os.SEEK_SET, start, end - start, 0)
        try:
            return int(_FLOCK.unpack(fcntl.fcntl(self._descriptor, command, question))[0])
        except OSError:
            return _UNLOCKED


def mark_bus(path: str) -> Mark:
    """Mark an SPI bus through any of its devices, since they all share one data line."""
    first_device = re.sub(r"(spidev\d+)\.\d+$", r"\1.0", path)
    return Mark(first_device if os.path.exists(first_device) else path)


def warn_of_other_program(where: str) -> None:
    """Warn, but only once however often a program opens the same LEDs."""
    if where not in _warned_of:
        _warned_of.add(where)
        warnings.warn(
            f"f5led: another program has these LEDs, on {where}, so its frames and ours will mix: "
            + "stop one of the two",
            RuntimeWarning,
            stacklevel=2,
        )
