"""``os.getenv``, which on a board reads the file ``settings.toml``.

CircuitPython 9 and 10.0 do not parse that file as TOML. They search it for the one line that is
asked for, so a bad line spoils only its own key.
"""

from __future__ import annotations

import codecs
import contextlib
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from unittest import mock

from f5led._warnings import warn

_QUOTED = re.compile(rb'"((?:[^"\\]|\\.)*)"\s*(?:#.*)?')
_ESCAPE = re.compile(r"\\(u.{0,4}|U.{0,8}|.)")
_CONTROL_CHARACTERS = dict(zip("brntvf", "\b\r\n\t\v\f"))
# What a word processor, or a Mac's TextEdit, makes of typed quotes.
_CURLY_QUOTES = "\u201c\u201d"
# Values of TOML that a board refuses. Just one group matches, and it holds the value's text.
_OTHER_TOML = re.compile(
    r"""(?:
        "{3}(.*)"{3} | '{3}(.*)'{3} | '([^']*)'
        | (true | false)
        | (\[.*\])
        | ([-+]?[\d_]+ [-.:eE] [\w.:+-]+)  # a decimal, a date or a time
    ) \s* (?:\#.*)?""",
    re.VERBOSE,
)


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
    """Return text or a whole number, or ``None`` if the file does not set the key."""
    try:
        content = path.read_bytes()
    except OSError as error:
        warn(f"{path} cannot be read ({error.strerror})", "check the file and its permissions")
        return None
    written = _find(content, key)
    if written is None:
        if _find(_as_plain_utf8(content), key) is not None:
            warn(
                f"a board cannot find {key} in {path.name}, which begins with a byte-order mark",
                "save the file as UTF-8 without a BOM",
            )
        return None
    try:
        return _parse(key, written)
    except UnicodeDecodeError:
        raise ValueError(f"{key} in {path.name} is not UTF-8: save the file as UTF-8") from None
    except ValueError:
        pass
    return _refuse(key, written.decode(errors="replace"))


def _find(content: bytes, key: str) -> bytes | None:
    """Return what follows the = on the key's first line. The search ends at a table or a NUL."""
    for line in content.partition(b"\0")[0].split(b"\n"):
        name, equals, written = line.partition(b"=")
        if name.lstrip().startswith(b"["):
            break
        if equals and name.strip() == key.encode():
            return written.strip()
    return None


def _as_plain_utf8(content: bytes) -> bytes:
    """Undo the two ways of saving that Windows offers, and that hide keys from a board."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", errors="replace").encode()
    return content.removeprefix(codecs.BOM_UTF8)


def _parse(key: str, written: bytes) -> str | int:
    """Return the value that a board reads, or raise ``ValueError`` as it does."""
    quoted = _QUOTED.fullmatch(written)
    if quoted:
        return _ESCAPE.sub(_unescape, quoted[1].decode())
    number = written.partition(b"#")[0].strip().replace(b"_", b"")
    if re.fullmatch(rb"[-+]?0+[1-9]\d*", number):
        warn(
            f"CircuitPython 10.0 raises a ValueError for {key} in settings.toml, since the number "
            "begins with a 0",
            f"write {key} = {int(number)}",
        )
        return int(number)
    return int(number, 0)


def _unescape(match: re.Match[str]) -> str:
    letter, digits = match[1][0], match[1][1:]
    if letter not in "uU":
        return _CONTROL_CHARACTERS.get(letter, letter)
    if len(digits) != (4 if letter == "u" else 8) or int(digits, 16) > 0x10FFFF:
        raise ValueError(match[0])
    return chr(int(digits, 16))


def _refuse(key: str, written: str) -> str:
    """Raise as a board does. But a value that is good TOML gets a note, and is given as text."""
    what = (
        f"CircuitPython 9 and 10.0 raise a ValueError for {key} in settings.toml, since they read "
        "only whole numbers, and text in double quotes"
    )
    other = _OTHER_TOML.fullmatch(written)
    if other:
        text = next(group for group in other.groups() if group is not None)
        warn(what, _how_to_write(key, text))
        return text
    if written.startswith('"'):
        raise ValueError(
            f"{what}: end {key}'s line with its closing quote, and inside the quotes write "
            r"\\ for a backslash and \" for a quote"
        )
    without_comment = re.sub(r"\s+#.*", "", written)
    raise ValueError(f"{what}: {_how_to_write(key, without_comment.strip(_CURLY_QUOTES))}")


def _how_to_write(key: str, text: str) -> str:
    as_text = f'{key} = "' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'
    if text.lower() in ("true", "false"):  # as text, even "false" is true in an if
        number = int(text.lower() == "true")
        return f"write {key} = {number}, or {as_text} if your program compares it with text"
    return f"write {as_text}"
