"""Replaces a folder on a small drive whole, or leaves it as it was."""

from __future__ import annotations

import contextlib
import errno
import math
import os
import shutil
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

# A folder's entries take up to this many bytes on FAT.
_FOLDER_BYTES = 1024


def space_for(files: dict[str, bytes], drive: Path) -> int:
    """Return what some files and their folders take of a drive, which gives out whole clusters."""
    cluster = os.statvfs(drive).f_frsize if hasattr(os, "statvfs") else 512
    folders = {PurePosixPath(name).parent for name in files}
    sizes = [len(content) for content in files.values()] + [_FOLDER_BYTES] * len(folders)
    return sum(math.ceil(size / cluster) * cluster for size in sizes)


def replace_folder(target: Path, files: dict[str, bytes]) -> None:
    """Make ``target`` hold just these files."""
    parent, drive = target.parent, target.parent.parent
    new, old = parent / f".{target.name}-new", parent / f".{target.name}-old"
    had_parent = parent.exists()
    try:
        parent.mkdir(exist_ok=True)
        if old.exists() and not target.exists():  # unplugged between the two renames
            old.rename(target)
        _remove(old)
        _remove(new)
        short = space_for(files, drive) - shutil.disk_usage(drive).free
        with _room_made(target, short) if short > 0 else contextlib.nullcontext():
            _write_and_swap(files, new, target, old)
    except BaseException:
        if not had_parent:
            with contextlib.suppress(OSError):
                parent.rmdir()
        _flush_folders(target)
        raise
    with contextlib.suppress(OSError):  # the new copy works; the next install tries again
        _remove(old)
    _flush_folders(target)


@contextlib.contextmanager
def _room_made(target: Path, short: int) -> Iterator[None]:
    """Free ``short`` bytes by taking the older copy off the drive, and put it back on a failure."""
    paths = sorted(target.rglob("*")) if target.is_dir() and not target.is_symlink() else []
    names = {path.relative_to(target).as_posix(): path for path in paths}
    kept = {name: path.read_bytes() for name, path in names.items() if path.is_file()}
    folders = [path for path in paths if path.is_dir()]
    if space_for(kept, target.parent) < short:
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
    try:
        _remove(target)
        yield
    except BaseException:
        for folder in [target, *folders]:
            folder.mkdir(exist_ok=True)
        _write(target, kept)
        raise


def _write_and_swap(files: dict[str, bytes], new: Path, target: Path, old: Path) -> None:
    try:
        _write(new, files)
        if os.path.lexists(target):
            target.rename(old)
        new.rename(target)
    except BaseException:
        if os.path.lexists(old):
            old.rename(target)
        with contextlib.suppress(OSError):
            _remove(new)
        raise


def _remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        # macOS removes a file's ._ companion along with it, and rmtree then misses that one.
        shutil.rmtree(path, ignore_errors=True)
        if path.exists():  # then something is really wrong, and this raises it
            shutil.rmtree(path)
    elif os.path.lexists(path):
        path.unlink()


def _write(folder: Path, files: dict[str, bytes]) -> None:
    for name, content in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        with open(path, "wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())  # a full drive may say so only now


def _flush_folders(target: Path) -> None:
    """Put the new names on the drive itself, so that it may be unplugged at once."""
    inside = [Path(folder) for folder, _, _ in os.walk(target, topdown=False)]
    for folder in [*inside, target.parent, target.parent.parent]:
        # Windows cannot open a folder, and by default keeps no cache for a removable drive.
        with contextlib.suppress(OSError):
            descriptor = os.open(folder, os.O_RDONLY)
            try:
                os.fsync(descriptor)
            finally:
                os.close(descriptor)
