"""A chip's pins, drawn in text."""

from __future__ import annotations

from f5led import Chip
from f5led.host.catalog import DATASHEETS


def pinout(chip: Chip) -> str:
    """Draw the chip's pins in the order of their numbers."""
    sheet = DATASHEETS[chip]
    pins = sheet.pins
    if len(pins) == 8:
        rows = [
            f"{pins[i]:>4} {i + 1} -|{' ' if i else 'o'}      |- {8 - i} {pins[7 - i]}"
            for i in range(4)
        ]
        return "\n".join(["        +-------+"] + rows + ["        +-------+"])
    if sheet.package.startswith("5 mm"):
        body = [
            "       .-------.",
            "     /           \\",
            "    |             |",
            "  +-+-------------+-+",
            "  |     |     |     |",
        ]
    else:
        body = ["+---------------------+", "|                     |", "+[ ]---[ ]---[ ]---[ ]+"]
    labels = ["  1     2     3     4", " ".join(f"{pin:^5}" for pin in pins).rstrip()]
    return "\n".join(body + labels)
