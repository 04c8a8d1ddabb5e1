import contextlib
import os
import re
import shutil
import signal
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

from f5led import __version__
from f5led.host.install import _drives, board_modules, install, small_modules
from f5led.host.install._shrink import shrink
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
    assert f": {len(files)} files," in " ".join(out.split())
    assert {"__init__.py", "pixels.py", "_correction/limit.py", "outputs/spi.py"} <= set(files)
    assert not [name for name in files if re.match("host|sim|cli|__main__", name)]
    assert not [name for name, data in files.items() if re.search(b'"""|typing|host', data)]


@pytest.mark.parametrize("name", ["f5led/__init__.py", "f5led.py", "f5led.mpy"])
def test_a_copy_in_the_root_that_hides_ours_is_named_and_kept(drive, name):
    (drive / name).parent.mkdir(exist_ok=True)
    (drive / name).write_text("mine")
    status, out, _ = f5led("install", drive)
    assert status == 1 and f"import{drive / Path(name).parts[0]}in" in "".join(out.split())
    assert (drive / name).read_text() == "mine" and (drive / "lib/f5led/pixels.py").exists()


def test_every_copy_that_hides_ours_is_named(drive):
    copies = [drive / name for name in ("f5led", "f5led.py", "f5led.mpy")]
    copies[0].mkdir()
    copies[1].touch()
    copies[2].touch()
    assert install(drive, small=True).hidden_by == copies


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


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGHUP])
def test_kill_and_a_closed_terminal_act_as_ctrl_c(drive, monkeypatch, stop):
    before, handler = contents(drive), signal.signal(stop, signal.SIG_DFL)

    def stop_once(_):
        monkeypatch.setattr(os, "fsync", lambda _: None)
        signal.getsignal(stop)(stop, None)

    monkeypatch.setattr(os, "fsync", stop_once)
    try:
        assert f5led("install", drive).status == 130 and contents(drive) == before
    finally:
        signal.signal(stop, handler)


@pytest.mark.thorough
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
    assert f5led("install", make_drive(tmp_path, "9.0.0"), "--small").status == 0


def test_a_drive_that_names_no_firmware_takes_only_py_files(tmp_path):
    (tmp_path / "boot_out.txt").write_text("")
    assert "leave out --mpy-cross" in refusal("install", tmp_path, "--mpy-cross", "mpy-cross")
    assert f5led("install", tmp_path, "--small").status == 0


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


@pytest.mark.parametrize("firmware", ["9.2.8", "10.0.3", "11.0.0"])
@pytest.mark.parametrize(
    ("version", "header"),
    [("9.2.8", b"C\6\0\37"), ("8.2.0", b"C\5\2\37"), ("11.1.0", b"C\7\0\37")]
    + [("110.0.0", b"C\6\0\37"), ("11.1.0", b"C\6\0"), ("11.1.0", b"#!sh"), ("11.1.0", None)],
)
def test_a_compiler_must_suit_the_firmware(drive, monkeypatch, firmware, version, header):
    """CircuitPython 9 and 10 load format 6. A newer one is sure to load only its own compiler's."""

    def run(command, cwd, **_):
        if header and "-o" in command:
            Path(cwd, command[2]).write_bytes(header)
        return subprocess.CompletedProcess(command, 0, f"CircuitPython {version} on 2025", "")

    monkeypatch.setattr(subprocess, "run", run)
    monkeypatch.setattr("f5led.host.install.board_modules", lambda: {"pixels.py": b""})
    before = contents(make_drive(drive, firmware))
    if header in (None, b"#!sh", b"C\6\0"):
        reason = "not mpy-cross"
    elif version == "11.1.0" if firmware == "11.0.0" else header[1] == 6:
        assert install(drive, Path(sys.executable)).sizes == {"pixels.mpy": 4}
        return
    else:
        reason = f"format {header[1]}, which does not suit CircuitPython {firmware.split('.')[0]}:"
    with pytest.raises(ValueError, match=reason):
        install(drive, Path(sys.executable))
    assert contents(drive) == before


@pytest.mark.parametrize(("given", "small"), [("tools/mpy-cross", False), ("mpy-cross", True)])
def test_mpy_cross_by_its_path_or_its_name_compiles_every_file(drive, monkeypatch, given, small):
    (drive.parent / "tools").mkdir()
    folder = compiler(drive.parent / "tools", r"C\6\0\37").parent
    monkeypatch.chdir(drive.parent)
    monkeypatch.setenv("PATH", str(folder), prepend=os.pathsep)
    assert "not a file" in refusal("install", drive, "--mpy-cross", "missing")
    assert f5led("install", drive, "--mpy-cross", given, *["--small"] * small).status == 0
    assert {name: data for name, data in contents(drive / "lib/f5led").items() if data} == {
        name[:-3] + ".mpy": b"C\6\0\37" + source
        for name, source in (small_modules() if small else board_modules()).items()
    }


def test_shrinking_keeps_all_that_a_board_runs_and_nothing_else():
    source = """
        "A docstring."
        import sys
        TYPE_CHECKING = False
        _CPYTHON = sys.implementation.name == "cpython"
        __all__ = ("A",)
        if TYPE_CHECKING or _CPYTHON:
            import typing
        elif other:
            if _CPYTHON:
                a = 1
            else:
                a = "    two  "  # a comment
        if _CPYTHON or other:
            b: int = 2
        class A:
            c: int
            @property
            @exclusive
            def d(self, e: int = 3, *f: int, g: "A" = None) -> None:
                "Only a docstring."
        """
    assert shrink(textwrap.dedent(source)).splitlines() == [
        "if other:",
        "\ta = '    two  '",
        "if _CPYTHON or other:",
        "\tb = 2",
        "class A:",
        "\t@property",
        "\tdef d(self, e=3, *f, g=None):",
        "\t\tpass",
    ]
    assert shrink("import sys\ndef f():\n    sys.exit()").startswith("import sys\n")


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


@pytest.mark.parametrize(
    "place", ["media", "media/pi", "run/media/me", "mnt", "mnt/chromeos/removable", "Volumes"]
)
@pytest.mark.parametrize("name", ["CIRCUITPY", "CIRCUITPY1", "LAMP"])
def test_it_finds_the_one_board_and_not_a_copy_or_another_drive(computer, monkeypatch, place, name):
    monkeypatch.setattr(os.path, "ismount", lambda path: path.endswith(("LAMP", "STICK")))
    computer(f"{place}/backup")
    (computer(f"{place}/STICK") / "boot_out.txt").write_text("of another system")
    with pytest.raises(ValueError, match="no CIRCUITPY drive is mounted"):
        _drives.find_drive()
    drive = computer(f"{place}/{name}")
    assert _drives.find_drive() == drive
    with pytest.raises(ValueError, match=f"one of {computer(f'{place}/A LAMP')}, {drive}$"):
        _drives.find_drive()


@pytest.mark.parametrize("kind", ["vfat", "msdos"])
@pytest.mark.parametrize("path", ["home/my own lamp", "media/pi/CIRCUITPY"])
def test_it_finds_a_fat_drive_once_wherever_linux_has_it(computer, tmp_path, kind, path):
    drive, spelled = computer(path), path.replace(" ", "\\040")
    lines = f"/dev/a {computer('copy')} ext4 rw 0 0\n/dev/b {tmp_path}/{spelled} {kind} rw 0 0\n"
    (tmp_path / "mounts").write_text(lines)
    assert f5led("install", "--small").status == 0 and (drive / "lib/f5led").exists()


@pytest.mark.parametrize("letter", "CDZ")
def test_it_tries_each_letter_on_windows(computer, tmp_path, monkeypatch, letter):
    drive = computer(f"{letter}:\\")  # here, only an odd name for a folder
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
