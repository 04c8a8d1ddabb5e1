"""Puts the board modules on a CircuitPython drive."""

from __future__ import annotations

import contextlib
import os
import re
import shutil
from pathlib import Path
from typing import NamedTuple

from f5led._linux.machine import read_text
from f5led.host._drives import find_drive
from f5led.host._mpy import compiled
from f5led.host._shrink import shrink

__all__ = ()

_PACKAGE = Path(__file__).parent.parent
_BOARD_FOLDERS = (".", "_buffers", "_correction", "chips", "outputs")
_OLDEST_CIRCUITPYTHON = 9


class Installed(NamedTuple):
    """What an installation wrote."""

    folder: Path
    sizes: dict[str, int]
    replaced: bool


def board_modules() -> dict[str, bytes]:
    """Return the files that a board needs, by their path within the package."""
    paths = [path for folder in _BOARD_FOLDERS for path in sorted((_PACKAGE / folder).glob("*.py"))]
    return {
        path.relative_to(_PACKAGE).as_posix(): shrink(path.read_text("utf-8")).encode()
        for path in paths
        if path.name != "__main__.py"
    }


def _firmware(drive: Path) -> int | None:
    """Return the major version of the drive's CircuitPython, if it says."""
    boot_out = read_text(str(drive / "boot_out.txt"))
    if boot_out is None:
        why = "has no boot_out.txt" if drive.is_dir() else "is not a folder"
        raise ValueError(f"{drive} {why}: give the path of the board's CIRCUITPY drive")
    version = re.search(r"CircuitPython (\d+)\.", boot_out)
    if version and int(version[1]) < _OLDEST_CIRCUITPYTHON:
        raise ValueError(
            f"{drive} runs CircuitPython {version[1]}: f5led needs {_OLDEST_CIRCUITPYTHON} or newer"
        )
    return int(version[1]) if version else None


def _remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    elif os.path.lexists(path):
        path.unlink()


def _write(folder: Path, files: dict[str, bytes]) -> None:
    for name, content in files.items():
        path = folder / name
        path.parent.mkdir(exist_ok=True)
        with open(path, "wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())  # a full drive may say so only now


def install(drive: Path | None, mpy_cross: Path | None = None) -> Installed:
    """Replace ``lib/f5led`` on the drive whole, or leave it as it was.

    :param drive: ``None`` to find it.
    :param mpy_cross: CircuitPython's compiler, to write ``.mpy`` files with.
    """
    drive = drive or find_drive()
    firmware, files = _firmware(drive), board_modules()
    if mpy_cross and not firmware:
        raise ValueError(f"{drive}/boot_out.txt names no CircuitPython: leave out --mpy-cross")
    if mpy_cross and firmware:
        files = compiled(files, mpy_cross, firmware)
    lib = drive / "lib"
    target, new, old = lib / "f5led", lib / ".f5led-new", lib / ".f5led-old"
    had_lib = lib.exists()
    try:
        lib.mkdir(exist_ok=True)
        if old.exists() and not target.exists():  # unplugged between the two renames below
            old.rename(target)
        _remove(old)
        _remove(new)
        _write(new, files)
        replaced = os.path.lexists(target)
        if replaced:
            target.rename(old)
        try:
            new.rename(target)
        except BaseException:
            if replaced:
                old.rename(target)
            raise
    except BaseException as error:
        with contextlib.suppress(OSError):
            _remove(new)
            if not had_lib:
                lib.rmdir()
        if not isinstance(error, OSError):
            raise
        size_kb = sum(map(len, files.values())) // 1000 + len(files)
        raise OSError(
            f"cannot write to {lib} ({error.strerror or error}), so nothing was changed: "
            + f"the drive must be writable and have about {size_kb} kB free"
        ) from error
    with contextlib.suppress(OSError):  # the new copy works; the next install tries again
        _remove(old)
    return Installed(target, {name: len(content) for name, content in files.items()}, replaced)
