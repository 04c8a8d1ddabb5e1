"""``os.getenv``, which on a board reads the file ``settings.toml``."""

from __future__ import annotations

import contextlib
import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from unittest import mock

from f5led._warnings import warn

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib


@contextlib.contextmanager
def settings_beside(script: str) -> Iterator[None]:
    """Within the block, ``os.getenv`` looks in the settings first, and then in the environment."""
    path = Path(script).absolute().with_name("settings.toml")
    real_getenv = os.getenv

    def getenv(key: str, default: Any = None) -> Any:
        value = _setting(path, key)
        return real_getenv(key, default) if value is None else value

    with mock.patch.object(os, "getenv", getenv) if path.is_file() else contextlib.nullcontext():
        yield


def _setting(path: Path, key: str) -> str | int | None:
    """Return text or a whole number, as CircuitPython 9 and 10.0 do."""
    try:
        text = path.read_text(encoding="utf-8")
        value = tomllib.loads(text).get(key)
    except (OSError, ValueError) as error:
        fix = 'save it as UTF-8, with one setting on each line, such as NAME = "lamp" or COUNT = 8'
        warn(f"{path} cannot be read ({error})", fix)
        return None
    if value is None or isinstance(value, dict):  # a board does not look into tables
        return None
    is_in_double_quotes = re.search(rf'(?m)^\s*{re.escape(key)}\s*=\s*"(?!"")', text)
    if type(value) is int or is_in_double_quotes:
        return value  # type: ignore[no-any-return]
    as_text = str(value).lower() if isinstance(value, bool) else str(value)
    warn(
        f"CircuitPython 9 and 10.0 raise a ValueError for {key} in {path.name}, since they read "
        + "only whole numbers, and text in double quotes",
        f'write {key} = "{as_text}"',
    )
    return as_text
