"""Every example, in the simulator, on a Pi or a Jetson, and on a board."""

import subprocess
import sys
import textwrap

import pytest

from f5led.sim import run_script
from support import ROOT
from support.command import f5led
from support.datasheet import read_spi
from support.linux import run_on
from support.manual import BOARD_EXAMPLES

pytestmark = pytest.mark.filterwarnings("error")

# How many frames to run, and what the LEDs then show.
SHOWN = {
    "simpletest": (2, "003f00*8"),
    "rainbow": (1, "7f0000 700f00 601f00"),
    "yx1903b_startup": (1, "000000*12"),
    "spi": (2, "000000 0050ff 000000*14"),
    "current_limit": (30, "4f4f4f*30"),
    "mixed_chain": (2, "ff5000*12"),
    "several_strips": (4, "000000 0050ff 000000*14"),
    "night_light": (1, "1a0100*8"),
    "service": (1, "ff8c28*8"),
    "asyncio": (3, "000000*2 0050ff 000000*27"),
    "matrix_text": (1, "000000*256"),
    "led_animation": (3, "c2003d e00046 000000*22"),
}

# Ends an example at its second frame, and adds the clock that boards have and unix builds lack.
STOPPER = """
import f5led, sys, time
__name__ = "__main__"
del sys.argv[1:]
if not hasattr(time, "monotonic"):
    def monotonic(ticks=time.ticks_ms, start=time.ticks_ms()):
        return (ticks() - start) / 1000
    sys.modules["time"] = type("time", (), {"sleep": time.sleep, "monotonic": monotonic})
sent = []
transmit = f5led.F5LED._transmit
def counted(self, frame):
    if len(sent) == 2:
        raise SystemExit
    sent.append(transmit(self, frame))
f5led.F5LED._transmit = counted
"""


def name_of(path):
    return path.stem.removeprefix("f5led_")


EXAMPLES = {name_of(path): path for path in sorted(ROOT.glob("examples/*.py"))}


def test_every_example_is_covered():
    assert set(EXAMPLES) == {*SHOWN, "ddp", "home_assistant", "sacn", "sign"}  # see their own files


@pytest.mark.parametrize("name", SHOWN)
def test_an_example_shows_what_it_says(name, request):
    if name != "asyncio":  # whose loop sleeps in the kernel
        request.getfixturevalue("clock")
    frames, colors = SHOWN[name]
    status, out, err = f5led("run", EXAMPLES[name], "--frames", frames)
    last = out.splitlines()[-1]
    assert (
        (status, err) == (0, "")
        and f"frame {frames // out.count('power-on')}," in last
        and f"mA: {colors}" in last
    )


# The two that are left out draw without rest, or sleep in the kernel.
@pytest.mark.parametrize("name", sorted(set(SHOWN) - {"led_animation", "asyncio"}))
def test_an_example_that_waits_sends_at_least_two_frames_a_second(name, board_clock):
    def note(_strip):
        times.append(board_clock.monotonic())

    times = []
    run_script(EXAMPLES[name], frames=20, on_change=note)
    times.append(board_clock.monotonic())
    assert max(after - before for before, after in zip(times, times[1:])) <= 0.5


def test_the_longer_examples_can_be_imported_on_a_pc_without_running():
    longer = [path.stem for path in EXAMPLES.values() if "def " in path.read_text()]
    program = f"""
        import sys
        sys.path.append({str(ROOT / "examples")!r})
        for name in {longer}:
            print(__import__(name).main.__name__)
        """
    command = [sys.executable, "-B", "-W", "error", "-c", textwrap.dedent(program)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert (done.stdout, done.stderr) == ("main\n" * 6, "")


def test_the_asyncio_examples_other_task_runs_while_a_frame_is_on_the_wire():
    program = f"""
        import asyncio, runpy, threading
        ran, sleep = threading.Event(), asyncio.sleep
        async def other_tasks_sleep(seconds):
            await sleep(0)
            if on_the_wire:
                ran.set()
            if result:
                raise EOFError
        def during_write():
            on_the_wire.append(True)
            result.append(ran.wait(60))
        result, on_the_wire = [], []
        asyncio.sleep, native.during_write = other_tasks_sleep, during_write
        try:
            runpy.run_path({str(EXAMPLES["asyncio"])!r}, run_name="__main__")
        except EOFError:
            pass
        """
    run = run_on("Pi 4", program)
    assert run.result == [True] and any(run.frames[0][2]) and not any(run.frames[-1][2])


def test_the_yx1903b_starts_white_and_stays_lit(clock):
    seen = []
    run_script(EXAMPLES["yx1903b_startup"], on_change=lambda s: seen.append(s.chain.colors[0]))
    assert (seen[0], seen[1], seen[-1][0]) == ((255, 255, 255), (0, 0, 0), 255)


@pytest.mark.thorough
@pytest.mark.parametrize(
    "name",
    sorted({*map(name_of, BOARD_EXAMPLES), "matrix_text"} - {"several_strips", "night_light"}),
)
def test_an_example_sends_the_same_on_a_pi_and_on_a_board(name, board):
    program = STOPPER + EXAMPLES[name].read_text()
    for library in ("adafruit_led_animation", "rainbowio"):
        board.add_library(library)
    lines = [line.split() for line in board.run(program) if line[:4] in ("pin ", "spi ")]
    if name == "spi":
        transfers = run_on("Orin Nano", program).transfers
        on_linux = [read_spi("WS2812D-F5", data, hz) for data, hz, _ in transfers]
        on_board = [read_spi("WS2812D-F5", bytes.fromhex(data), int(hz)) for _, hz, data in lines]
    else:
        on_linux = [data for *_, data in run_on("Pi 4", program).frames]
        on_board = [bytes.fromhex(data) for _, data in lines]
    assert on_linux == on_board and len(on_linux) == 2 and any(on_linux[1])
