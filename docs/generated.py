"""The ``generated`` directive: tables, drawings and help that come from the code itself."""

import contextlib
import io
import os
import textwrap
from unittest import mock

from docutils import nodes
from docutils.statemachine import StringList
from sphinx.util.docutils import SphinxDirective

from f5led._specs.platforms import PI_CLOCKS, PIN_PULSES_NS, SPI_CLOCKS
from f5led._specs.timing import PULSES, UNSUPPORTED, verdict
from f5led.cli import main
from f5led.cli._drawing.pinout import pinout
from f5led.host.catalog import CHIPS, DATASHEETS, figures, find_chip
from f5led.outputs.waveform import choose

NAMES = [chip.name for chip in CHIPS]


def _table(*rows):
    lines = [".. list-table::", "   :header-rows: 1", ""]
    for first, *rest in rows:
        lines += [f"   * - {first}", *(f"     - {cell}" for cell in rest)]
    return "\n".join(lines)


def _literal(text):
    return "::\n\n" + textwrap.indent(text, "   ")


def chip_figures():
    columns = [figures(chip) for chip in CHIPS]
    return _table(["", *NAMES], *([name, *(c[name] for c in columns)] for name in columns[0]))


def chip(name):
    found = find_chip(name)
    notes = "\n".join(f"- {note}" for note in DATASHEETS[found].notes)
    return f"{_literal(pinout(found))}\n\n{notes}"


def _spi_verdict(chip, rule):
    try:
        return verdict(chip, choose(chip, rule).pulses_ns())
    except ValueError:
        return UNSUPPORTED


def support():
    rows = [
        [name, "SPI", *(_spi_verdict(chip, rule) for chip in CHIPS)]
        for name, rule in SPI_CLOCKS.items()
    ]
    rows += [
        [name, "pin", *(verdict(chip, pulses_ns) for chip in CHIPS)]
        for name, pulses_ns in PIN_PULSES_NS.items()
    ]
    rows += [[name, "pin", *[UNSUPPORTED] * 4] for name in SPI_CLOCKS if name not in PIN_PULSES_NS]
    platforms = list(dict.fromkeys(row[0] for row in rows))
    rows.sort(key=lambda row: platforms.index(row[0]))
    return _table(["Platform", "Output", *NAMES], *rows)


def pin_pulses():
    return _table(["ns", *PULSES], *([name, *ns] for name, ns in PIN_PULSES_NS.items()))


def spi_patterns(*platform):
    rows = []
    for chip in CHIPS:
        waveform = choose(chip, SPI_CLOCKS[" ".join(platform)])
        rows.append(
            [
                chip.name,
                f"{waveform.hz / 1e6:.2f}",
                f"{waveform.high0} or {waveform.high1} of {waveform.clocks}",
                *(waveform.pixels_in(chip, bufsiz) for bufsiz in (4096, 65536)),
            ]
        )
    return _table(["Chip", "MHz", "Clocks high", "Pixels in 4096 bytes", "In 65536"], *rows)


def core_clocks():
    rows = [
        [name, " and ".join(f"``{key}={mhz}``" for key, mhz in clock.pinned_by.items())]
        for name, clock in PI_CLOCKS.items()
        if clock.pinned_by
    ]
    return _table(["Model", "Add"], *rows)


def command(*arguments):
    out = io.StringIO()
    with mock.patch.dict(os.environ, COLUMNS="80"), contextlib.redirect_stdout(out):
        try:
            status = main(arguments)
        except SystemExit as stop:
            status = stop.code
    if status:
        raise ValueError(f"f5led {' '.join(arguments)} failed")
    return _literal(f"$ f5led {' '.join(arguments)}\n{out.getvalue()}")


class Generated(SphinxDirective):
    """``.. generated:: NAME ARGUMENT...`` inserts what the function of that name returns."""

    required_arguments = 1
    final_argument_whitespace = True

    def run(self):
        name, *arguments = self.arguments[0].split()
        text = globals()[name](*arguments)
        container = nodes.container()
        self.state.nested_parse(StringList(text.splitlines(), name), 0, container)
        return container.children


def setup(app):
    app.add_directive("generated", Generated)
    return {"parallel_read_safe": True}
