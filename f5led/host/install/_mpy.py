"""Compiles board modules with CircuitPython's ``mpy-cross``."""

from __future__ import annotations

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

# The format of .mpy that each major version of CircuitPython loads.
_FORMATS = {9: 6, 10: 6}
WHERE_TO_GET_IT = "download the mpy-cross for your board's CircuitPython from circuitpython.org"


def _run(compiler: str, *arguments: str, folder: str | None = None) -> str:
    try:
        done = subprocess.run(
            [compiler] + list(arguments),
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=60,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise ValueError(f"{compiler} does not run here ({error}): {WHERE_TO_GET_IT}") from error
    if done.returncode:
        raise ValueError(f"{compiler} failed ({done.stderr.strip()[-200:]}): {WHERE_TO_GET_IT}")
    return done.stdout


def _check_format(compiler: str, code: bytes, firmware: int) -> None:
    if code[:1] == b"M":
        raise ValueError(
            f"{compiler} is MicroPython's compiler, whose files CircuitPython does not load: "
            + WHERE_TO_GET_IT
        )
    if code[:1] != b"C" or len(code) < 4:
        raise ValueError(
            f"{compiler} wrote no .mpy file, so it is not mpy-cross: {WHERE_TO_GET_IT}"
        )
    if firmware in _FORMATS:
        suits = code[1] == _FORMATS[firmware]
    else:  # newer than this table, so only its own compiler is sure to suit
        suits = f"CircuitPython {firmware}." in _run(compiler, "--version")
    if not suits:
        raise ValueError(
            f"{compiler} writes format {code[1]}, which does not suit CircuitPython {firmware}: "
            + WHERE_TO_GET_IT
        )


def compiled(files: dict[str, bytes], mpy_cross: Path, firmware: int) -> dict[str, bytes]:
    """Return the ``.mpy`` form of each file, for a major version of CircuitPython."""
    found = mpy_cross if mpy_cross.is_file() else shutil.which(mpy_cross)
    if not found:
        raise FileNotFoundError(f"{mpy_cross} is not a file: {WHERE_TO_GET_IT}")
    compiler = os.path.abspath(found)
    if not os.access(compiler, os.X_OK):
        raise PermissionError(f"{mpy_cross} may not be run: run chmod +x on it")
    results = {}
    with tempfile.TemporaryDirectory() as folder:
        for name, source in files.items():
            path = Path(folder, name)
            path.parent.mkdir(exist_ok=True)
            path.write_bytes(source)
            target = name.removesuffix(".py") + ".mpy"
            _run(compiler, "-o", target, name, folder=folder)
            written = Path(folder, target)
            results[target] = written.read_bytes() if written.exists() else b""
            _check_format(compiler, results[target], firmware)
    return results
