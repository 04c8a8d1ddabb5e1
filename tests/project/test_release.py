"""What a release publishes. CI also runs the whole command, and installs its wheel."""

import re
import runpy
import subprocess
import zipfile

import pytest
import readme_renderer.rst

from f5led._linux.machine.model import PACKAGES
from support import ROOT
from support.board import tool

PYPROJECT = (ROOT / "pyproject.toml").read_text()


def files_in(folder):
    paths = (path for path in folder.rglob("*.py") if path.is_file())
    return {path.relative_to(folder): path.read_bytes() for path in paths}


def test_the_pypi_page_renders_and_stands_alone():
    page = ROOT / re.search(r'readme = "(.*)"', PYPROJECT)[1]
    html = readme_renderer.rst.render(page.read_text())
    assert "<table" in html and "pip install f5led" in re.sub("<[^>]*>", "", html)
    assert not re.search(r"""<img|href="(?!#)|clone|not on PyPI|\.\[""", html)


def test_the_zip_and_the_bundle_hold_what_install_writes(board, tmp_path):
    release = runpy.run_path(str(ROOT / "tools/release.py"))
    release["build_zip"](tmp_path / "board.zip")
    release["build_bundle_tree"](tmp_path / "bundle")
    zipfile.ZipFile(tmp_path / "board.zip").extractall(tmp_path / "drive")
    installed = files_in(board.lib / "f5led")
    assert files_in(tmp_path / "drive/lib/f5led") == installed
    assert files_in(tmp_path / "bundle/f5led") == installed and len(installed) > 20


@pytest.mark.parametrize("extra", PACKAGES)
def test_errors_name_the_packages_of_each_extra(extra):
    listed = re.search(rf"(?s)\n{extra} = \[(.*?)\]", PYPROJECT)[1]
    assert tuple(re.findall(r'"([A-Za-z][\w.-]*)[^"]*"', listed)) == PACKAGES[extra]


@pytest.mark.parametrize("group", ["dependencies", "gif", "sim", *PACKAGES])
def test_all_that_a_user_installs_has_a_lower_bound(group):
    listed = re.search(rf"(?s)\n{group} = \[(.*?)\]", PYPROJECT)[1]
    names = re.findall(r'"([^";]*)[^"]*"', listed)
    assert names and all(">=" in name for name in names)


def test_the_back_ends_are_new_enough_to_know_every_pi_4_and_the_orin_nano_super():
    assert '"rpi_ws281x>=5.0.0"' in PYPROJECT and '"Jetson.GPIO>=2.1.8"' in PYPROJECT


@pytest.mark.skipif(not tool("actionlint"), reason="actionlint is not installed")
def test_the_workflow_is_valid():
    subprocess.run([tool("actionlint"), ROOT / ".github/workflows/ci.yml"], check=True)
