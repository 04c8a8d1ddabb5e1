"""Runs a program on the real Blinka and PureIO, in a process that looks like a Linux board."""

import os
import pickle
import subprocess
import sys
import tempfile
import textwrap
from pathlib import Path
from types import SimpleNamespace

from support import ROOT

# Blinka's chip and board, the revision in cpuinfo, the GPIO controller, and SPI's source in MHz.
BOARDS = {
    "Pi 2": ("BCM2XXX", "RASPBERRY_PI_2B", "a01041", "pinctrl-bcm2835", 250),
    "Pi 3": ("BCM2XXX", "RASPBERRY_PI_3B", "a02082", "pinctrl-bcm2835", 400),
    "Pi 4": ("BCM2XXX", "RASPBERRY_PI_4B", "c03114", "pinctrl-bcm2711", 500),
    "Pi 5": ("BCM2XXX", "RASPBERRY_PI_5", "c04170", "pinctrl-rp1", 200),
    "Nano": ("T210", "JETSON_NANO", None, None, None),
    "Orin Nano": ("T234", "JETSON_ORIN_NANO", None, None, None),
    "BeagleBone": ("AM33XX", "BEAGLEBONE_BLACK", None, None, None),
    "PC": ("GENERIC_X86", "GENERIC_LINUX_PC", None, None, None),
}

DEFAULTS = {
    "root": True,
    "bufsiz": 65536,
    "bufsiz_readable": True,
    "config": "core_freq=500\ncore_freq_min=500\n",
    "devices": ("/dev/spidev0.0", "/dev/pio0"),
    "forbidden": (),
    "missing": (),
}


def real_hz(board, request_hz, source_mhz=None):
    """Search for the divider that a Pi's kernel takes: the first even one that is slow enough."""
    source_mhz = source_mhz or BOARDS[board][4]
    if not source_mhz:
        return request_hz
    clocks = (source_mhz * 1e6 / divider for divider in range(2, 65536, 2))
    return next(hz for hz in clocks if hz <= request_hz)


def run_on(board, program, **setup):
    """Return what reached the native layer, what was printed, and the program's ``result``.

    The program has ``f5led``, ``native`` and ``error_of(call)`` without importing them.
    """
    chip_id, board_id, revision, label, _ = BOARDS[board]
    setup = {**DEFAULTS, "revision": revision, "label": label, **setup}
    if board != "Pi 4" and setup["config"] is DEFAULTS["config"]:
        setup["config"] = ""
    environment = {
        **os.environ,
        "BLINKA_SKIP_DEPENDENCY_CHECK": "1",
        "BLINKA_FORCECHIP": chip_id,
        "BLINKA_FORCEBOARD": board_id,
    }
    with tempfile.TemporaryDirectory() as folder:
        mailbox = Path(folder, "mailbox")
        mailbox.write_bytes(pickle.dumps((setup, textwrap.dedent(program))))
        process = subprocess.run(
            [sys.executable, "-m", "support.native", mailbox],
            cwd=ROOT / "tests",
            env=environment,
            capture_output=True,
            text=True,
            timeout=300,
        )
        assert process.returncode == 0 and not process.stderr, process.stderr
        return SimpleNamespace(out=process.stdout, **pickle.loads(mailbox.read_bytes()))


def command_on(board, *arguments, **setup):
    """Run the command line there. The result is its status, output and error output."""
    program = f"from support.command import f5led; result = tuple(f5led(*{arguments!r}))"
    return run_on(board, program, **setup)
