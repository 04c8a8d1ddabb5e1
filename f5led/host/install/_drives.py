"""Finds a board's drive among those that are mounted."""

from __future__ import annotations

import glob
import os
import re
import string
import sys
from pathlib import Path

from f5led._linux.machine.model import read_text

# Where the desktops of Linux, ChromeOS and macOS mount a drive.
_PLACES = ("/media/*", "/media/*/*", "/run/media/*/*", "/mnt/*", "/mnt/chromeos/*/*", "/Volumes/*")


def _mounted() -> list[str]:
    if sys.platform == "win32":
        return [f"{letter}:\\" for letter in string.ascii_uppercase[2:]]
    found = [path for place in _PLACES for path in glob.glob(place)]
    fat = re.findall(r"(?m)^\S+ (\S+) (?:vfat|msdos) ", read_text("/proc/mounts") or "")
    # A board can be renamed, but a plain folder with its files is only someone's copy.
    drives = [path for path in found if os.path.ismount(path) or Path(path).match("CIRCUITPY*")]
    return drives + [path.replace("\\040", " ") for path in fat]


def find_drive() -> Path:
    """Return the one CircuitPython drive, or else say which there are."""
    drives = sorted(
        path
        for path in set(_mounted())
        if "CircuitPython" in (read_text(os.path.join(path, "boot_out.txt")) or "")
    )
    if not drives:
        raise ValueError(
            "no CIRCUITPY drive is mounted: plug the board in with a data cable, or give its path"
        )
    if drives[1:]:
        raise ValueError(f"several boards are plugged in: give one of {', '.join(drives)}")
    return Path(drives[0])
