import os
import queue
import re
import signal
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
run_script(sys.argv[1], args=sys.argv[2:], on_change=note)
"""


class Running:
    """An example in a process of its own, as a service would be."""

    def __init__(self, arguments, prelude, environment):
        self.process = subprocess.Popen(
            [sys.executable, "-c", prelude + RUNNER, *map(str, arguments)],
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

    def pause(self):
        """Stop the process until it gets SIGCONT, as a long frame or a busy machine would."""
        self.process.send_signal(signal.SIGSTOP)
        os.waitpid(self.process.pid, os.WUNTRACED)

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
    def start(name, *arguments, prelude="", environment=None, **settings):
        """Each setting replaces the constant of that name, as a user's edit would."""
        source = (ROOT / f"examples/f5led_{name}.py").read_text()
        for constant, value in settings.items():
            source, count = re.subn(rf"(?m)^{constant} = .*", f"{constant} = {value!r}", source)
            assert count == 1
        path = tmp_path / f"example_{len(started)}.py"
        path.write_text(source)
        started.append(Running([path, *arguments], prelude, environment))
        return started[-1]

    started = []
    yield start
    for running in started:
        running.process.kill()
        running.process.wait()
