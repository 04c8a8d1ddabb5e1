"""A stream that passes for a terminal."""

import io


class Terminal(io.StringIO):
    encoding = "utf-8"

    def isatty(self):
        return True


def in_colour(monkeypatch):
    """Describe a terminal that has every colour."""
    monkeypatch.setenv("TERM", "xterm-256color")
    monkeypatch.setenv("COLORTERM", "truecolor")
