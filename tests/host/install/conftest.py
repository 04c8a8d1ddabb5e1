import functools
from unittest import mock

import pytest

from f5led.host import install

_shrink_once = functools.cache(install.shrink)


@pytest.fixture(autouse=True, scope="module")
def each_module_shrunk_once():
    """Every install would otherwise parse the same sources again."""
    with mock.patch.object(install, "shrink", _shrink_once):
        yield
