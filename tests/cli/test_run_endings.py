"""Every run ends cleanly, at ``--frames``, at ``--seconds`` and at one Ctrl-C."""

import signal
import subprocess
import sys

import pytest
from PIL import Image

START = """
import asyncio, board, f5led, keypad, threading, time
pixels = f5led.F5LED(board.D18, 1)
def paint():
    pixels.fill(1)
    time.sleep(0.01)
"""

PROGRAMS = {
    "asyncio and keypad": """
async def lights():
    while True:
        paint()
        await asyncio.sleep(0)
async def buttons():
    with keypad.Keys([board.D2], value_when_pressed=False) as keys:
        while True:
            keys.events.get()
            await asyncio.sleep(0)
async def main():
    await asyncio.gather(asyncio.create_task(lights()), asyncio.create_task(buttons()))
asyncio.run(main())
""",
    "a task that never waits": """
async def main():
    while True:
        paint()
asyncio.run(main())
""",
    "a bare except": """
while True:
    try:
        paint()
    except:
        pass
""",
    "threads": """
def lights():
    while True:
        paint()
threading.Thread(target=lights).start()
threading.Thread(target=time.sleep, args=(600,)).start()
time.sleep(600)
""",
}


@pytest.mark.parametrize("by_ctrl_c", [False, True])
@pytest.mark.parametrize("name", PROGRAMS)
def test_it_ends_with_no_traceback(script, name, by_ctrl_c):
    limit = [] if by_ctrl_c else ["--frames", "3"]
    command = [sys.executable, "-m", "f5led", "run", script(START + PROGRAMS[name]), *limit]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        try:
            lines = [process.stdout.readline() for _ in range(3)]
            if by_ctrl_c:
                process.send_signal(signal.SIGINT)
            process.wait(30)
        finally:
            process.kill()
        lines += process.stdout.readlines()
        assert (process.returncode, process.stderr.read()) == (0, b"")
    assert by_ctrl_c or len(lines) == 4


@pytest.mark.thorough
@pytest.mark.parametrize(
    "takes_over",
    [
        "signal.signal(signal.SIGINT, signal.SIG_DFL)",
        "signal.signal(signal.SIGINT, signal.SIG_IGN)",
        "signal.signal(signal.SIGINT, print)",
        "signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])",
    ],
)
def test_the_time_limit_ends_a_program_that_takes_ctrl_c_over(script, tmp_path, takes_over):
    path = script(
        f"""
        import board, f5led, signal, time
        {takes_over}
        f5led.F5LED(board.D18, 1).fill(255)
        time.sleep(600)
        """
    )
    gif = tmp_path / "out.gif"
    command = [sys.executable, "-m", "f5led", "run", path, "--seconds", "2", "--gif", gif]
    done = subprocess.run(command, capture_output=True, timeout=30)
    assert (done.returncode, done.stderr) == (0, b"")
    with Image.open(gif) as picture:
        assert picture.convert("RGB").getpixel((picture.width // 2, picture.height // 2))[2] == 255
