"""Which package is to blame for a file that hides one of Blinka's modules."""

from importlib import metadata

import pytest

from f5led._linux.machine.hidden_modules import hidden_modules


@pytest.mark.parametrize("package", ["aardvark", "zebra"])
def test_the_package_that_installed_the_file_is_named(tmp_path, monkeypatch, package):
    (tmp_path / "board.py").touch()
    info = tmp_path / f"{package}-1.dist-info"
    info.mkdir()
    (info / "METADATA").write_text(f"Name: {package}\nVersion: 1\n")
    (info / "RECORD").write_text("board.py,,\n")
    monkeypatch.syspath_prepend(tmp_path)
    (hidden,) = hidden_modules()
    assert hidden.needed and hidden.fix.startswith(f"run pip uninstall {package}, and then")


def test_a_users_own_package_is_to_be_renamed(tmp_path):
    (tmp_path / "busio").mkdir()
    (tmp_path / "busio/__init__.py").touch()
    assert [hidden.fix for hidden in hidden_modules(str(tmp_path))] == ["rename its folder"]


def test_nothing_is_hidden_where_blinka_is_not_installed(tmp_path, monkeypatch):
    monkeypatch.setattr(metadata, "files", lambda name: metadata.distribution("no such package"))
    (tmp_path / "board.py").touch()
    assert hidden_modules(str(tmp_path)) == []
