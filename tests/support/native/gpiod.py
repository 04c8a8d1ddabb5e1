"""``gpiod``, for the quick tests and the emulated Pi 5 alike."""

import enum
import errno
import os
from types import SimpleNamespace

from support.native import module, native

Value = enum.Enum("Value", "INACTIVE ACTIVE", start=0)
Direction = enum.Enum("Direction", "AS_IS INPUT OUTPUT")
Bias = enum.Enum("Bias", "AS_IS UNKNOWN DISABLED PULL_UP PULL_DOWN")


def fake_gpiod(label, make_plain, forbidden=()):
    lines, getpid = native.lines, os.getpid  # a release may come as Python clears its modules

    class LineRequest:
        """Claiming, reconfiguring or releasing a line switches its pin to plain GPIO."""

        _line = None

        def _claim(self, line):
            if line in native.lines:
                raise OSError(errno.EBUSY, os.strerror(errno.EBUSY))
            self._line, self._process = line, os.getpid()
            native.lines.add(line)
            native.calls.append("request line")
            make_plain(line)
            return self

        def reconfigure_lines(self, config):
            make_plain(self._line)

        def set_value(self, line, value):
            pass

        def release(self):
            line, self._line = self._line, None
            lines.discard(line)
            if line is not None and getpid() == self._process:  # a child closes only its copy
                make_plain(line)

        __del__ = release

    class Chip:
        def __init__(self, path):
            if path in forbidden:
                raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))

        def get_info(self):
            return SimpleNamespace(label=label, num_lines=54)

        def request_lines(self, config, consumer=None):
            return LineRequest()._claim(*config)

        def close(self):
            pass

    class LineSettings:
        pass

    line = module("gpiod.line", Value=Value, Direction=Direction, Bias=Bias)
    classes = {kind.__name__: kind for kind in (Chip, LineRequest, LineSettings)}
    module("gpiod", __version__="2.2.2", line=line, **classes)
