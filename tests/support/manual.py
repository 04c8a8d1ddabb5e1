"""The pages of the manual, and the code on them."""

import re
import runpy
import textwrap

import pytest

from support import ROOT

PAGES = {path.name: path.read_text() for path in [*ROOT.glob("*.rst"), *ROOT.glob("docs/*.rst")]}

_FOR_LINUX = runpy.run_path(str(ROOT / "tools/release.py"))["LINUX_EXAMPLES"]
BOARD_EXAMPLES = [
    path for path in sorted(ROOT.glob("examples/*.py")) if path.name not in _FOR_LINUX
]


def blocks(language):
    """Each block of a language. Python that does not import f5led adds to the block before."""
    pattern = rf"^( *)\.\. code-block:: {language}\n((?:\1   .*\n|\n)+)"
    found = []
    for name, text in sorted(PAGES.items()):
        code = ""
        for index, (_, block) in enumerate(re.findall(pattern, text, re.MULTILINE)):
            adds = language == "python" and not re.search("(import|from) f5led", block)
            code = code * adds + textwrap.dedent(block)
            found.append(pytest.param(code, id=f"{name}-{index}"))
    return found
