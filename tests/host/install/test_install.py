import contextlib
import errno
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from unittest import mock

import pytest

from f5led import __version__
from f5led.host.install import _drives
from support.board import contents, make_drive, tool
from support.command import f5led, refusal
from support.manual import BOARD_EXAMPLES


@pytest.fixture
def drive(tmp_path):
    """A drive in use, with an older copy on it."""
    drive = make_drive(tmp_path / "CIRCUITPY")
    (drive / "lib" / "f5led").mkdir(parents=True)
    for name in ("code.py", "lib/other.mpy", "lib/f5led/__init__.py", "lib/f5led/gone.py"):
        (drive / name).write_text(f"# {name}")
    return drive


def test_it_writes_only_board_modules_and_reports_their_size(tmp_path):
    status, out, _ = f5led("install", make_drive(tmp_path))
    files = {name: data for name, data in contents(tmp_path / "lib" / "f5led").items() if data}
    assert status == 0 and f"{sum(map(len, files.values()))} bytes" in " ".join(out.split())
    assert {"__init__.py", "pixels.py", "_correction/limit.py", "outputs/spi.py"} <= set(files)
    assert not [name for name in files if re.match("host|sim|cli|__main__", name)]
    assert not [name for name, data in files.items() if re.search(b'"""|typing|host', data)]


def test_it_replaces_an_older_copy_whole_and_touches_nothing_else(drive):
    def others():
        return {k: v for k, v in contents(drive).items() if not k.startswith("lib/f5led/")}

    before = others()
    assert f5led("install", drive).out.startswith("Replaced")
    assert others() == before and not (drive / "lib/f5led/gone.py").exists()


@pytest.mark.parametrize(
    ("owner", "call", "successes", "code"),
    [
        (Path, "mkdir", 0, errno.EROFS),
        (os, "fsync", 0, errno.EIO),
        (os, "fsync", 6, errno.EIO),
        (Path, "rename", 0, errno.EIO),
        (Path, "rename", 1, errno.EIO),
    ],
)
def test_a_failing_or_read_only_drive_keeps_its_old_copy(
    drive, monkeypatch, owner, call, successes, code
):
    before, real, calls = contents(drive), getattr(owner, call), []

    def failing(*args, **kwargs):
        calls.append(args)
        if len(calls) == successes + 1:
            raise OSError(code, os.strerror(code))
        return real(*args, **kwargs)

    monkeypatch.setattr(owner, call, failing)
    error = refusal("install", drive)
    assert os.strerror(code) in error and "nothing was changed" in error
    assert contents(drive) == before


@pytest.mark.parametrize("name", ["f5led/__init__.py", "f5led.py", "f5led.mpy"])
def test_a_copy_in_the_root_that_hides_ours_is_named_and_kept(drive, name):
    (drive / name).parent.mkdir(exist_ok=True)
    (drive / name).write_text("mine")
    status, out, _ = f5led("install", drive)
    assert status == 1 and f"import{drive / Path(name).parts[0]}in" in "".join(out.split())
    assert (drive / name).read_text() == "mine" and (drive / "lib/f5led/pixels.py").exists()


def test_it_clears_up_after_a_drive_that_was_unplugged(drive):
    (drive / "lib/f5led").rename(drive / "lib/.f5led-old")
    (drive / "lib/.f5led-new").mkdir()
    assert f5led("install", drive).status == 0
    assert sorted(os.listdir(drive / "lib")) == ["f5led", "other.mpy"]


def test_after_an_unplug_the_old_copy_comes_back_even_if_the_next_install_fails(drive, monkeypatch):
    before = contents(drive)
    (drive / "lib/f5led").rename(drive / "lib/.f5led-old")
    monkeypatch.setattr(os, "fsync", mock.Mock(side_effect=OSError(errno.EIO, "broken")))
    assert "nothing was changed" in refusal("install", drive) and contents(drive) == before


def test_it_says_which_version_it_wrote_and_which_it_replaced(drive, tmp_path):
    def first_line():
        return " ".join(f5led("install", drive).out.split()).partition(" in ")[0]

    assert first_line() == f"Replaced an unknown version with f5led {__version__}"
    assert first_line() == f"Replaced f5led {__version__} with f5led {__version__}"
    (drive / "lib/f5led/__init__.py").rename(drive / "lib/f5led/__init__.mpy")
    (drive / "lib/f5led/__init__.mpy").write_bytes(b"C\6\0\37\x0a0.3.0\0\x16__version__\0")
    assert first_line() == f"Replaced f5led 0.3.0 with f5led {__version__}"
    shutil.rmtree(drive / "lib/f5led")
    assert first_line() == f"Installed f5led {__version__}"


def test_it_replaces_a_copy_that_has_the_companion_files_of_a_mac(drive, monkeypatch):
    """On a FAT drive, macOS keeps a ._ file beside each file, and removes the two together."""
    unlink = os.unlink

    def unlink_both(path, **where):
        unlink(path, **where)
        folder, name = os.path.split(path)
        twin = name[2:] if name.startswith("._") else "._" + name
        with contextlib.suppress(FileNotFoundError):
            unlink(os.path.join(folder, twin), **where)

    monkeypatch.setattr(os, "unlink", unlink_both)
    for _ in range(2):
        for path in list(drive.glob("lib/f5led/**/*.py")):
            path.with_name("._" + path.name).touch()
        assert f5led("install", drive).status == 0
        assert sorted(os.listdir(drive / "lib")) == ["f5led", "other.mpy"]


def test_each_folder_is_flushed_after_the_last_rename(drive, monkeypatch):
    steps, rename, fsync = [], Path.rename, os.fsync
    monkeypatch.setattr(Path, "rename", lambda *paths: (steps.clear(), rename(*paths)))
    monkeypatch.setattr(
        os, "fsync", lambda file: (steps.append(os.fstat(file).st_ino), fsync(file))
    )
    assert f5led("install", drive).status == 0
    folders = [drive, *(path for path in drive.rglob("*") if path.is_dir())]
    assert len(folders) > 4 and {folder.stat().st_ino for folder in folders} <= set(steps)


@pytest.mark.parametrize("stop", ["SIGTERM", "SIGHUP", "SIGINT"])
def test_a_signal_on_a_drive_too_small_for_two_copies_puts_the_old_one_back(drive, stop):
    (drive / "lib/f5led/large.py").write_bytes(bytes(400_000))
    before = contents(drive)
    program = f"""if True:
        import os, shutil, signal, sys, types
        from f5led.cli import main
        shutil.disk_usage = lambda path: types.SimpleNamespace(free=0)
        signal.signal(signal.SIGINT, signal.default_int_handler)
        signal.signal(signal.SIGHUP, signal.SIG_DFL)
        def stop_once(file, fsync=os.fsync):
            os.fsync = fsync
            signal.raise_signal(signal.{stop})
        os.fsync = stop_once
        sys.exit(main(["install", {str(drive)!r}]))
        """
    assert subprocess.run([sys.executable, "-c", program]).returncode == 130
    assert contents(drive) == before


def test_anything_but_a_recent_circuitpython_drive_is_refused(tmp_path):
    assert "no boot_out.txt" in refusal("install", tmp_path)
    assert "not a folder" in refusal("install", tmp_path / "missing")
    assert "9 or newer" in refusal("install", make_drive(tmp_path, "8.2.10"))
    assert list(contents(tmp_path)) == ["boot_out.txt"]


@pytest.mark.parametrize(
    "compiler",
    [tool("mpy-cross"), os.environ.get("F5LED_MPY_CROSS")],
    ids=["MicroPython's", "CircuitPython's"],
)
def test_mpy_cross_takes_every_file_that_the_community_bundle_gets(compiler, drive, tmp_path):
    if not compiler:
        pytest.skip("install mpy-cross, and set F5LED_MPY_CROSS to CircuitPython's")
    f5led("install", drive)
    paths = [*drive.glob("lib/f5led/**/*.py"), *BOARD_EXAMPLES]
    command = [compiler, "-o", tmp_path / "out.mpy"]
    runs = [subprocess.run([*command, path], capture_output=True, text=True) for path in paths]
    assert len(runs) > 30 and [run.stderr for run in runs if run.returncode] == []


def compiler(folder, header, version="CircuitPython 9.2.8"):
    """A stand-in for mpy-cross, whose files are a header and then the source."""
    path = folder / "mpy-cross"
    path.write_text(
        f"#!/bin/sh\n[ $1 = --version ] && echo '{version}' && exit\n"
        f"(printf '{header}'; cat $3) > $2\n"
    )
    path.chmod(0o755)
    return path


def test_mpy_cross_replaces_every_py_file(drive, tmp_path):
    assert f5led("install", drive, "--mpy-cross", compiler(tmp_path, r"C\6\0\37")).status == 0
    files = {name: data for name, data in contents(drive / "lib/f5led").items() if data}
    assert {"__init__.mpy", "outputs/rp2.mpy"} <= set(files)
    assert all(name.endswith(".mpy") and data[:2] == b"C\6" for name, data in files.items())


@pytest.mark.parametrize(
    ("header", "firmware", "reason"),
    [
        (r"C\5\2\37", "10.0.3", "format 5, which does not suit CircuitPython 10"),
        (r"C\6\0\37", "11.0.0", "does not suit CircuitPython 11"),
        ("", "10.0.3", "not mpy-cross"),
    ],
)
def test_a_compiler_that_does_not_suit_changes_nothing(drive, tmp_path, header, firmware, reason):
    before = contents(make_drive(drive, firmware))
    assert reason in refusal("install", drive, "--mpy-cross", compiler(tmp_path, header))
    assert "not a file" in refusal("install", drive, "--mpy-cross", tmp_path / "missing")
    assert contents(drive) == before


@pytest.mark.skipif(not tool("mpy-cross"), reason="mpy-cross is not installed")
def test_micropythons_compiler_is_refused_with_the_reason(drive):
    assert "MicroPython's" in refusal("install", drive, "--mpy-cross", tool("mpy-cross"))


@pytest.fixture
def computer(tmp_path, monkeypatch):
    """A folder that stands for the root of a computer's files."""
    monkeypatch.setattr(_drives, "_PLACES", [f"{tmp_path}{place}" for place in _drives._PLACES])
    read_text = _drives.read_text
    monkeypatch.setattr(
        _drives, "read_text", lambda path: read_text(path.replace("/proc", str(tmp_path)))
    )

    def mount(path):
        (tmp_path / path).mkdir(parents=True)
        return make_drive(tmp_path / path)

    return mount


@pytest.mark.parametrize("place", ["media/pi", "run/media/me", "Volumes"])
def test_it_finds_the_drive_on_linux_and_macos(computer, place):
    assert "no CIRCUITPY drive is mounted" in refusal("install")
    backup, drive = computer(f"{place}/backup"), computer(f"{place}/CIRCUITPY")
    assert f5led("install").status == 0
    assert (drive / "lib/f5led/pixels.py").exists() and not (backup / "lib").exists()
    assert f"{drive}, {computer(f'{place}/CIRCUITPY 1')}" in refusal("install")


def test_it_finds_a_renamed_drive_wherever_linux_has_it(computer, tmp_path):
    drive = computer("home/my lamp")
    (tmp_path / "mounts").write_text(f"/dev/sda1 {tmp_path}/home/my\\040lamp vfat rw 0 0\n")
    assert f5led("install").status == 0 and (drive / "lib/f5led").exists()


def test_it_tries_each_letter_on_windows(computer, tmp_path, monkeypatch):
    drive = computer("E:\\")  # here, only an odd name for a folder
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "platform", "win32")
    assert _drives.find_drive().resolve() == drive


def test_a_compiler_that_hangs_is_given_up_on(drive, tmp_path, monkeypatch):
    def hang(command, timeout, **_):
        raise subprocess.TimeoutExpired(command, timeout)

    monkeypatch.setattr(subprocess, "run", hang)
    assert "does not run here" in refusal("install", drive, "--mpy-cross", compiler(tmp_path, ""))


@pytest.mark.parametrize(
    ("content", "mode", "said"),
    [
        ("#!/bin/sh\necho broken >&2; exit 3", 0o755, "failed (broken)"),
        ("not a program", 0o755, "does not run here"),
        ("#!/bin/sh", 0o644, "chmod +x"),
    ],
)
def test_a_compiler_that_does_not_work_changes_nothing(drive, tmp_path, content, mode, said):
    path = tmp_path / "mpy-cross"
    path.write_text(content)
    path.chmod(mode)
    assert said in refusal("install", drive, "--mpy-cross", path)
    assert (drive / "lib/f5led/gone.py").exists()
