"""``gpiod`` and ``Jetson.GPIO``."""

import enum
import errno
from pathlib import Path
from types import SimpleNamespace

from support.native import module, native


class Request:
    """The kernel switches a line to plain GPIO both when it is claimed and when it is freed."""

    line = None

    def __init__(self, config, consumer):
        (line,) = config
        if line in native.lines:
            raise OSError(errno.EBUSY, "Device or resource busy")
        self.line = line
        native.lines.add(line)
        native.functions[line] = "GPIO"
        native.calls.append("request line")

    def reconfigure_lines(self, config):
        native.functions[self.line] = "GPIO"

    def set_value(self, line, value):
        pass

    def release(self):
        if self.line is not None:
            native.lines.discard(self.line)
            native.functions[self.line] = "GPIO"
            self.line = None

    __del__ = release


def fake_gpiod(setup):
    def chip(path):
        if path in setup["forbidden"]:
            raise PermissionError(errno.EACCES, "Permission denied")
        info = SimpleNamespace(label=setup["label"], num_lines=54)
        return SimpleNamespace(get_info=lambda: info, request_lines=Request, close=lambda: None)

    line = SimpleNamespace(
        Value=enum.Enum("Value", "INACTIVE ACTIVE"),
        Direction=enum.Enum("Direction", "INPUT OUTPUT"),
        Bias=enum.Enum("Bias", "DISABLED PULL_UP PULL_DOWN"),
    )
    module("gpiod", __version__="2.2.2", Chip=chip, LineSettings=SimpleNamespace, line=line)
    glob = Path.glob
    Path.glob = lambda self, pattern: (
        [Path("/dev/gpiochip0")] if pattern == "gpiochip*" else glob(self, pattern)
    )


def fake_jetson_gpio(setup):
    def ignore(*args, **kwargs):
        pass

    calls = dict.fromkeys(("setmode", "setwarnings", "setup", "cleanup"), ignore)
    module("Jetson", GPIO=module("Jetson.GPIO", TEGRA_SOC=1000, IN=1, OUT=0, **calls))
