"""Set every pixel to one colour and leave it lit."""

from __future__ import annotations

import argparse
import re

from f5led.cli import _options
from f5led.cli._drawing.view import View
from f5led.cli._flag_advice import plain_warnings
from f5led.sim import Chain

_NAMED = {
    "off": 0x000000,
    "black": 0x000000,
    "red": 0xFF0000,
    "green": 0x00FF00,
    "blue": 0x0000FF,
    "yellow": 0xFFFF00,
    "cyan": 0x00FFFF,
    "magenta": 0xFF00FF,
    "orange": 0xFF8000,
    "purple": 0x8000FF,
    "white": 0xFFFFFF,
}


def _parse_color(text: str) -> bytes:
    word = text.strip().lower()
    if word in _NAMED:
        return _NAMED[word].to_bytes(3, "big")
    if re.fullmatch(r"(#|0x)?[0-9a-f]{6}", word):
        return bytes.fromhex(word[-6:])
    if re.fullmatch(r"#[0-9a-f]{3}", word):
        return bytes.fromhex("".join(digit * 2 for digit in word[1:]))
    listed = re.sub(r"^(?:rgb ?)?\((.*)\)$|^\[(.*)\]$", r"\1\2", word).strip()
    numbers = re.split(r"\s*,\s*|\s+", listed)
    if len(numbers) == 3 and all(map(str.isdecimal, numbers)):
        channels = [int(number) for number in numbers]
        if max(channels) > 255:
            raise ValueError(f"channel {max(channels)} in {text!r} is outside 0 to 255")
        return bytes(channels)
    raise ValueError(f"{text!r} is not a colour: use '#ff8000', 255,128,0 or {', '.join(_NAMED)}")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "color",
        nargs="+",
        metavar="COLOUR",
        help="a name such as red, or '#ff8000', '#f80', 255 128 0, 'rgb(255,128,0)' or off",
    )
    _options.add_chain(parser)
    _options.add_output(parser)
    _options.add_signal(parser)


@plain_warnings("fill")
def run(args: argparse.Namespace) -> int:
    color = _parse_color(" ".join(args.color))
    output = _options.chosen_output(args)
    pixels = _options.make_pixels(args, output, initial=color)
    pixels.deinit(blank=False)
    colors = output.colors if isinstance(output, Chain) else pixels[:]
    with View() as view:
        view.show(None, _options.title(args, output), f"{pixels.current_ma:.0f} mA", colors)
    return 0
