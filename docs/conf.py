"""Sphinx's settings."""

import sys
from pathlib import Path

import f5led

sys.path.insert(0, str(Path(__file__).parent / "_ext"))

project = html_title = "f5led"
release = f5led.__version__
extensions = ["sphinx.ext.autodoc", "generated"]
exclude_patterns = ["_build"]
highlight_language = "text"

html_theme = "furo"
html_show_copyright = False
html_static_path = ["_static"]
html_css_files = ["marks.css"]

autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
autodoc_typehints = "signature"
maximum_signature_line_length = 80
python_use_unqualified_type_names = True
