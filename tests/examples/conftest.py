import queue
import signal
import subprocess
import sys
import threading
from typing import NamedTuple

import pytest

from f5led.sim import run_script
from support.examples import edited

# Runs an example on the virtual board, and prints each new picture that its LEDs show.
# After SIGUSR1, the LEDs lose their supply for a moment, just after their next frame.
RUNNER = """
import signal, sys
from f5led.sim import run_script
pictures, drop_outs = [None], []
def print_picture(chain):
    if chain.colors != pictures[-1]:
        pictures.append(chain.colors)
        print(bytes(level for color in chain.colors for level in color).hex(), flush=True)
def note(strip):
    if strip.chain.frames:
        print_picture(strip.chain)
    if drop_outs:
        drop_outs.clear()
        strip.chain.power_cycle()
        print_picture(strip.chain)
signal.signal(signal.SIGUSR1, lambda *_: drop_outs.append(True))
run_script(sys.argv[1], args=sys.argv[2:], on_change=note)
"""


class Shot(NamedTuple):
    time: float
    strip: str
    colors: list


class Running:
    """An example in a process of its own, as a service would be."""

    def __init__(self, arguments, prelude, environment):
        self.process = subprocess.Popen(
            [sys.executable, "-W", "error", "-c", prelude + RUNNER, *map(str, arguments)],
            env=environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
        self._out, self._err = map(self._lines_of, (self.process.stdout, self.process.stderr))

    def line(self):
        line = self._out.get(timeout=60)
        assert line, "".join(iter(self.logged, ""))
        return line

    def frame(self):
        return bytes.fromhex(self.line())

    def frames_until(self, wanted):
        """Return the frames up to and including this one."""
        frames = [self.frame()]
        while frames[-1] != wanted:
            frames.append(self.frame())
        return frames

    def recovers_from_a_drop_out(self, picture):
        """Whether YX1903Bs that start again, as white, are sent the picture again."""
        self.process.send_signal(signal.SIGUSR1)
        return self.frames_until(picture) == [b"\xff" * len(picture), picture]

    def logged(self):
        return self._err.get(timeout=60)

    @staticmethod
    def _lines_of(stream):
        def read():
            with stream:
                for line in stream:
                    lines.put(line)
            lines.put("")  # it has ended

        lines = queue.SimpleQueue()
        threading.Thread(target=read, daemon=True).start()
        return lines


@pytest.fixture
def film(clock, script):
    def film(name, frames=None, args=(), **settings):
        """Run an example on the virtual board, and return its strips and a Shot of each frame."""

        def note(strip):
            if strip.chain.frames:
                shots.append(Shot(clock.monotonic(), strip.name, strip.chain.colors))

        shots, program = [], script(edited(name, **settings))
        return run_script(program, frames=frames, args=args, on_change=note), shots

    return film


@pytest.fixture
def start_example(tmp_path):
    def start(name, *arguments, prelude="", environment=None, **settings):
        path = tmp_path / f"example_{len(started)}.py"
        path.write_text(edited(name, **settings))
        started.append(Running([path, *arguments], prelude, environment))
        return started[-1]

    started = []
    yield start
    for running in started:
        running.process.kill()
        running.process.wait()
