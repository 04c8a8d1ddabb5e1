"""Writes a picture's file whole or not at all."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path


def require_writable(path: Path) -> None:
    """Refuse, before any work is done, a file that could not be saved."""
    if path.is_dir() or not os.access(path.parent, os.W_OK) or not path.parent.is_dir():
        raise ValueError(f"cannot write {path}: name a file in a folder you can write to")


@contextlib.contextmanager
def draft_of(path: Path) -> Iterator[Path]:
    """Give a file to write, which takes the place of ``path`` if the block ends well."""
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        yield draft
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
