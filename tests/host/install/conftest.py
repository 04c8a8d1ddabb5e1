import functools

import pytest

from f5led.host import install

_shrink_once = functools.cache(install.shrink)


@pytest.fixture(autouse=True)
def each_module_shrunk_once(monkeypatch):
    """Every install would otherwise parse the same sources again."""
    monkeypatch.setattr(install, "shrink", _shrink_once)
