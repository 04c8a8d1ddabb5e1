"""The level asked against the level shown, from the frames that the driver sends."""

from statistics import mean

from markup import html

from f5led import F5LED

LEVELS = range(162)
TOP = 8
LEFT, RIGHT, BOTTOM, CEILING = 50, 620, 270, 20


class Recorder:
    def __init__(self):
        self.frames = []

    def write_frame(self, frame):
        self.frames.append(bytes(frame))


def _shown(dither):
    """Return the mean of each level over a hold, nine pixels at a time."""
    means = []
    for start in LEVELS[::27]:
        wire = Recorder()
        picture = bytes(range(start, start + 27))
        F5LED(wire, 9, gamma=2.8, brightness=0.1, dither=dither, initial=picture).hold(0.4 * dither)
        means += map(mean, zip(*wire.frames))
    return means


def _x(level):
    return round(LEFT + level * (RIGHT - LEFT) / LEVELS[-1], 1)


def _y(level):
    return round(BOTTOM - level * (BOTTOM - CEILING) / TOP, 1)


def _text(x, y, words, anchor="middle", more=""):
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}" {more}>{words}</text>'


def dither_plot():
    parts = []
    for level in range(TOP + 1):
        parts.append(f'<path d="M{LEFT} {_y(level)}H{RIGHT}" stroke="gray" opacity=".25"/>')
        parts.append(_text(LEFT - 8, _y(level) + 5, level, "end"))
    parts += [_text(_x(level), BOTTOM + 20, level) for level in LEVELS[::20]]
    parts.append(_text((LEFT + RIGHT) / 2, BOTTOM + 42, "Level asked"))
    parts.append(_text(-(BOTTOM + CEILING) / 2, 16, "Level shown", more='transform="rotate(-90)"'))
    curves = (("Without dither", False, "#2979d0"), ("With dither and hold()", True, "#e06c00"))
    for row, (name, dither, color) in enumerate(curves):
        points = " ".join(f"{_x(x)},{_y(y)}" for x, y in zip(LEVELS, _shown(dither)))
        parts.append(f'<polyline points="{points}" fill="none" stroke="{color}" stroke-width="2"/>')
        parts.append(_text(LEFT + 14, _y(6.35 + row), name, "start", f'fill="{color}"'))
    about = "Without dither the level rises in whole steps. With it, the curve is smooth."
    return html(
        f'<svg viewBox="0 0 640 320" role="img" aria-label="{about}" font-size="14" '
        f'fill="currentColor">{"".join(parts)}</svg>'
    )
