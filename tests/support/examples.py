"""The examples, with their settings changed as a user would change them."""

import functools
import re
import sys
import types

from support import ROOT


def edited(name, **settings):
    """Return an example's source. Each setting replaces the constant of that name."""
    source = (ROOT / f"examples/f5led_{name}.py").read_text(encoding="utf-8")
    for constant, value in settings.items():
        source, count = re.subn(rf"(?m)^{constant} = .*", f"{constant} = {value!r}", source)
        assert count == 1, constant
    return source


@functools.lru_cache(maxsize=64)
def _compiled(source, name):
    return compile(source, str(ROOT / f"examples/f5led_{name}.py"), "exec")


def imported(name, **settings):
    """Return a fresh copy of an example as a module, without loading Blinka's ``board``."""
    module = types.ModuleType(name)
    real_board = sys.modules.get("board")
    sys.modules["board"] = types.ModuleType("board")
    try:
        exec(_compiled(edited(name, **settings), name), vars(module))
    finally:
        del sys.modules["board"]
        if real_board:
            sys.modules["board"] = real_board
    return module
