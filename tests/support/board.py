"""Runs programs on a board's interpreter, from a drive that ``f5led install`` wrote."""

import importlib.util
import os
import shutil
import subprocess
import sys
import sysconfig
import textwrap
from pathlib import Path
from unittest import mock

from support import ROOT
from support.command import f5led

STUBS = Path(__file__).with_name("board_stubs")


def tool(name):
    """Find a program that was installed beside this Python, or else on the PATH."""
    return shutil.which(name, path=sysconfig.get_path("scripts")) or shutil.which(name)


def make_drive(folder, version="10.0.3", board="test"):
    folder.mkdir(exist_ok=True)
    (folder / "boot_out.txt").write_text(
        f"Adafruit CircuitPython {version} on 2025-10-17; {board}\n"
    )
    return folder


def contents(folder):
    """Return each file's bytes, and False for each folder, by path."""
    return {
        path.relative_to(folder).as_posix(): path.is_file() and path.read_bytes()
        for path in folder.rglob("*")
    }


def import_over_stubs(name):
    """Import one of Adafruit's drivers on CPython, with the stubs as its hardware."""
    importlib.import_module("adafruit_pixelbuf")
    with mock.patch.dict(sys.modules), mock.patch.object(sys, "path", [str(STUBS), *sys.path]):
        for stale in (name, "board", "busio", "digitalio", "microcontroller", "neopixel_write"):
            sys.modules.pop(stale, None)
        return importlib.import_module(name)


def add_library(name, lib):
    """Copy an installed library to a drive."""
    spec = importlib.util.find_spec(name)
    if spec.submodule_search_locations:
        shutil.copytree(
            spec.submodule_search_locations[0],
            lib / name,
            dirs_exist_ok=True,
            ignore=shutil.ignore_patterns("__pycache__"),
        )
    else:
        shutil.copy(spec.origin, lib)


def _lines(command, environment):
    process = subprocess.run(
        command, env={**os.environ, **environment}, capture_output=True, text=True, timeout=300
    )
    assert process.returncode == 0, process.stdout[-2000:] + process.stderr
    return process.stdout.splitlines()


class Board:
    @staticmethod
    def interpreter():
        return os.environ.get("F5LED_BOARD_PYTHON") or tool("micropython")

    def __init__(self, folder):
        self.drive = make_drive(folder)
        self.lib = folder / "lib"
        assert f5led("install", folder).status == 0
        probe = "try:\n import adafruit_pixelbuf\n print('native')\nexcept ImportError:\n pass"
        self.has_native_pixelbuf = self.run(probe) == ["native"]
        if not self.has_native_pixelbuf:
            self.add_library("adafruit_pixelbuf")

    def add_library(self, name):
        add_library(name, self.lib)

    def run(self, program, lib=None):
        """Return the lines that a program prints on the board."""
        path = ":".join(map(str, filter(None, (lib, self.lib, STUBS))))
        return _lines([self.interpreter(), self._save(program)], {"MICROPYPATH": path})

    def run_on_cpython(self, program):
        """Return the lines that it prints on CPython, over the same stubs."""
        return _lines([sys.executable, self._save(program)], {"PYTHONPATH": f"{ROOT}:{STUBS}"})

    def _save(self, program):
        path = self.drive / "main.py"
        path.write_text(textwrap.dedent(program))
        return path
