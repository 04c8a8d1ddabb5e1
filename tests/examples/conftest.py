import queue
import subprocess
import sys
import threading

import pytest

from support import ROOT

# Runs an example on the virtual board, and prints each frame that its LEDs show.
RUNNER = """
import sys
from f5led.sim import run_script
def note(strip):
    if strip.chain.frames:
        print(bytes(level for color in strip.chain.colors for level in color).hex(), flush=True)
run_script(sys.argv[1], on_change=note)
"""
# run_script() passes no arguments, so it gets this, which does.
LAUNCHER = """
import runpy, sys
sys.argv = {argv!r}
runpy.run_path(sys.argv[0], run_name="__main__")
"""


class Running:
    """An example in a process of its own, as a service would be."""

    def __init__(self, launcher, prelude, environment):
        self.process = subprocess.Popen(
            [sys.executable, "-c", prelude + RUNNER, launcher],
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
def start_example(tmp_path):
    def start(name, *arguments, prelude="", environment=None):
        argv = list(map(str, [ROOT / f"examples/f5led_{name}.py", *arguments]))
        launcher = tmp_path / f"launch_{len(started)}.py"
        launcher.write_text(LAUNCHER.format(argv=argv))
        started.append(Running(launcher, prelude, environment))
        return started[-1]

    started = []
    yield start
    for running in started:
        running.process.kill()
        running.process.wait()
