"""The pieces of reStructuredText that generated parts are made of."""

import textwrap


def table(*rows):
    lines = [".. list-table::", "   :header-rows: 1", ""]
    for first, *rest in rows:
        lines += [f"   * - {first}", *(f"     - {cell}" for cell in rest)]
    return "\n".join(lines)


def literal(text):
    return "::\n\n" + textwrap.indent(text, "   ")


def html(text):
    return ".. raw:: html\n\n" + textwrap.indent(text, "   ")
