"""Whatever a drive holds and whichever step fails, it ends with the old copy or with the new."""

import contextlib
import errno
import itertools
import os
import shutil
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import pytest

from f5led.host.install import install
from support.board import contents, make_drive

BROKEN = OSError(errno.EIO, "broken")
NEW = {"__init__.py": b"n" * 1025, "chips/a.py": b"a" * 512, "chips/b.py": b"b"}
OLD = {"__init__.py": b"o" * 3000, "gone/deep/a.py": b"g", "gone/blank.py": b"", "empty": False}


def inside(folder, files):
    return {f"{folder}/{name}": data for name, data in files.items()}


STARTS = {
    "no lib": {},
    "an empty lib": {"lib": False},
    "an older copy": {"lib/other.mpy": b"mine", **inside("lib/f5led", OLD)},
    "a file in its place": {"lib/f5led": b"odd"},
    "unplugged in a write": {**inside("lib/f5led", OLD), "lib/.f5led-new/half.py": b"h"},
    "unplugged in the swap": {**inside("lib/.f5led-old", OLD), **inside("lib/.f5led-new", NEW)},
    "unplugged in the clean-up": {**inside("lib/f5led", OLD), "lib/.f5led-old/half.py": b"h"},
}


def drive_with(folder, files):
    make_drive(folder)
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).mkdir() if data is False else (folder / name).write_bytes(data)
    return folder


@pytest.fixture(autouse=True)
def a_tiny_package(monkeypatch):
    monkeypatch.setattr("f5led.host.install.board_modules", lambda: NEW)
    monkeypatch.setattr("f5led.host.install.small_modules", lambda: {"small.py": b"s"})
    monkeypatch.setattr(os, "fsync", lambda _: None)
    monkeypatch.setattr(os, "statvfs", lambda _: SimpleNamespace(f_frsize=512))


def with_free(monkeypatch, size):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=size))


@pytest.mark.parametrize(
    ("start", "free", "error"),
    [(start, 10**6, BROKEN) for start in STARTS]
    + [("an older copy", 0, BROKEN), ("an older copy", 0, KeyboardInterrupt())]
    + [("no lib", 10**6, KeyboardInterrupt()), ("an older copy", 10**6, KeyboardInterrupt())],
    ids=str,
)
def test_a_failure_at_any_step_leaves_one_whole_copy(tmp_path, monkeypatch, start, free, error):
    def failing(real):
        def call(*args, **options):
            if next(calls) == step:
                raise error
            return real(*args, **options)

        return call

    def as_the_board_sees_it(drive):
        return {name: data for name, data in contents(drive).items() if "/.f5led-" not in name}

    with_free(monkeypatch, free)
    others = {name: data for name, data in STARTS[start].items() if "f5led" not in name}
    new = contents(drive_with(tmp_path / "new", {**others, **inside("lib/f5led", NEW)}))
    old = inside("lib/f5led", OLD) if start == "unplugged in the swap" else STARTS[start]
    old = as_the_board_sees_it(drive_with(tmp_path / "old", old))

    for step in itertools.count():
        drive, calls = drive_with(tmp_path / str(step), STARTS[start]), itertools.count()
        before = contents(drive)
        with monkeypatch.context() as patch:
            for owner, name in ((Path, "mkdir"), (Path, "rename"), (os, "fsync")):
                patch.setattr(owner, name, failing(getattr(owner, name)))
            try:
                install(drive)
                assert contents(drive) == new
                if next(calls) <= step:  # it has no such step
                    break
            except OSError as said:
                assert "(broken), so nothing was changed" in str(said)
                assert contents(drive) in (before, old)
            except KeyboardInterrupt:
                assert contents(drive) in (before, old, new)
        install(drive)
        assert contents(drive) == new
    assert step > 3


@pytest.mark.parametrize(
    ("cluster", "new_clusters", "old_clusters"),  # each folder takes 1 kB, rounded up too
    [(512, 3 + 1 + 1 + 2 * 2, 6 + 2), (1024, 2 + 1 + 1 + 2, 3 + 1), (4096, 3 + 2, 1 + 1)],
)
@pytest.mark.parametrize("has_old", [False, True])
def test_the_whole_goes_on_if_it_fits_to_the_last_cluster(
    tmp_path, monkeypatch, cluster, new_clusters, old_clusters, has_old
):
    monkeypatch.setattr(os, "statvfs", lambda _: SimpleNamespace(f_frsize=cluster))
    monkeypatch.setattr("f5led.host.install.small_modules", lambda: NEW)
    drive = drive_with(tmp_path, {"lib/f5led/__init__.py": b"o" * 3000} if has_old else {})
    before, needed = contents(drive), (new_clusters - has_old * old_clusters) * cluster
    with_free(monkeypatch, needed - 1)
    with pytest.raises(OSError, match=f"about {new_clusters * cluster // 1000 + 1} kB free"):
        install(drive)
    assert contents(drive) == before
    with_free(monkeypatch, needed)
    assert not any("small" in note for note in install(drive).notes)


def test_an_old_copy_that_cannot_be_removed_does_not_fail_the_install(tmp_path, monkeypatch):
    drive = drive_with(tmp_path, STARTS["an older copy"])
    with_free(monkeypatch, 10**6)
    with monkeypatch.context() as patch:
        patch.setattr(os, "rmdir", mock.Mock(side_effect=BROKEN))
        assert install(drive).sizes == {name: len(data) for name, data in NEW.items()}
        with pytest.raises(OSError, match="nothing was changed"):
            install(drive)
    install(drive)
    assert sorted(os.listdir(drive / "lib")) == ["f5led", "other.mpy"]


@pytest.mark.parametrize("fails", [False, True])
def test_all_that_was_written_or_put_back_is_flushed(tmp_path, monkeypatch, fails):
    def fsync(descriptor):
        flushed.add((os.fstat(descriptor).st_ino, os.fstat(descriptor).st_size))
        if fails and len(flushed) == 1:
            raise BROKEN

    drive, flushed = drive_with(tmp_path, inside("lib/f5led", OLD)), set()
    with_free(monkeypatch, 0)
    monkeypatch.setattr(os, "fsync", fsync)
    with pytest.raises(OSError) if fails else contextlib.nullcontext():
        install(drive)
    paths = [drive, drive / "lib", *drive.glob("lib/**/*")]
    assert {(path.stat().st_ino, path.stat().st_size) for path in paths} <= flushed


def test_with_room_for_two_copies_the_old_one_stays_until_the_new_is_written(tmp_path, monkeypatch):
    drive, seen = drive_with(tmp_path, STARTS["an older copy"]), []
    with_free(monkeypatch, 9 * 512)
    monkeypatch.setattr(os, "fsync", lambda _: seen.append((drive / "lib/f5led/gone").exists()))
    install(drive)
    assert seen[: len(NEW)] == [True] * len(NEW)


@pytest.mark.parametrize("free", [0, 10**6])
@pytest.mark.parametrize("linked", ["source", "missing"])
def test_a_link_is_replaced_and_what_it_leads_to_is_kept(tmp_path, monkeypatch, free, linked):
    drive = drive_with(tmp_path / "drive", {"lib": False})
    before = contents(drive_with(tmp_path / "source", {"large.py": bytes(9000)}))
    (drive / "lib/f5led").symlink_to(tmp_path / linked)
    with_free(monkeypatch, free)
    if free:
        assert install(drive).replaced == "an unknown version"
    else:
        with pytest.raises(OSError, match="nothing was changed"):
            install(drive)
    assert (drive / "lib/f5led").is_symlink() != bool(free)
    assert os.listdir(drive / "lib") == ["f5led"] and contents(tmp_path / "source") == before
