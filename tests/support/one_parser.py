"""Building the command line's parser takes longer than most commands do, so tests may share one."""

import copy
import functools

import pytest

from f5led import cli

_built = functools.cache(cli._parser)


@pytest.fixture(autouse=True)
def one_parser(monkeypatch):
    # A usage error renames the parser, so each command gets a copy.
    monkeypatch.setattr(cli, "_parser", lambda: copy.copy(_built()))
