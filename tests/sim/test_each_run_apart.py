"""A run begins and ends as a process of its own would, and leaves nothing for the next."""

import atexit
import multiprocessing
import os
import signal
import subprocess
import sys

import pytest

from f5led.sim import run_script
from support.command import f5led, refusal


def test_a_program_of_two_files_runs_alike_twice(script):
    script("import board, f5led\npixels = f5led.F5LED(board.D1, 1)", "my_leds.py")
    path = script("from my_leds import pixels\nfor level in range(9): pixels.fill(level)")
    runs = [run_script(path, frames=4) for _ in range(2)]
    assert [(strip.chain.frames, strip.chain.colors) for (strip,) in runs] == [(4, [(0, 0, 3)])] * 2
    assert "my_leds" not in sys.modules


def test_what_a_program_changes_in_its_process_is_undone(script):
    program = """
        import atexit, microcontroller, os, signal, warnings
        assert microcontroller.nvm[0] == 0 and "MOOD" not in os.environ
        microcontroller.nvm[0], os.environ["MOOD"] = 1, "blue"
        os.chdir("/")
        signal.signal(signal.SIGTERM, print)
        warnings.simplefilter("ignore")
        atexit.register(print)
        """

    def state():
        return dict(os.environ), os.getcwd(), signal.getsignal(signal.SIGTERM), atexit.register

    before = state()
    for _ in range(2):
        run_script(script(program))
        assert state() == before


def test_compiled_packages_and_pythons_own_handlers_outlive_a_run(script):
    inner = script("import decimal, logging, numpy, tempfile\ntempfile.TemporaryDirectory()")
    program = f"""if True:
        import sys, weakref
        from f5led.sim import run_script
        for _ in range(2):
            run_script({str(inner)!r})
        weakref.finalize(set(), print, "finalizers still work")
        print("numpy" in sys.modules, "decimal" in sys.modules)
        """
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("finalizers still work\nTrue True\n", "")


HANDLERS = """
    import atexit, board, f5led
    pixels = f5led.F5LED(board.D1, 1, initial=7)
    atexit.register(print, "last", end="!")
    atexit.register(pixels.deinit)
    atexit.register(lambda: 1 / 0)
    atexit.register(input)
    atexit.unregister(input)
    """


@pytest.mark.parametrize("ending", ["", "raise SystemExit"])
def test_exit_handlers_run_newest_first_before_the_run_ends(script, capsys, ending):
    (strip,) = run_script(script(HANDLERS + ending))
    out, err = capsys.readouterr()
    assert (strip.chain.frames, strip.chain.colors, out) == (2, [(0, 0, 0)], "last!")
    assert err.count("Traceback") == 1 and "ZeroDivisionError" in err


def test_an_exit_handler_adds_no_frame_to_a_run_that_was_stopped(script, capsys):
    (strip,) = run_script(script(HANDLERS + "pixels.fill(9)"), frames=2)
    assert strip.chain.colors == [(0, 0, 9)] and capsys.readouterr().out == "last!"


def test_a_program_gets_its_arguments(script, capsys):
    path = script("import sys; print(sys.argv[1:])")
    run_script(path, args=["a b", 3])
    assert capsys.readouterr().out == "['a b', '3']\n"
    with pytest.raises(TypeError, match=r"write args=\['-n', '3'\]"):
        run_script(path, args="-n 3")


@pytest.mark.parametrize(
    "wait",
    [
        "time.sleep(1000)",
        "threading.Event().wait()",
        "while True: pass",
        "import signal\nsignal.signal(signal.SIGINT, lambda *_: None)\ntime.sleep(1000)",
        "threading.Thread(target=time.sleep, args=[1000]).start()",
        "while True:\n    try: time.sleep(1000)\n    except: pass",
    ],
)
def test_a_time_limit_ends_a_program_that_waits_for_ever(script, wait):
    assert run_script(script("import threading, time\n" + wait), seconds=0.05) == []


def test_a_limit_that_is_not_reached_changes_nothing(script):
    path = script("import board, f5led\nf5led.F5LED(board.D1, 1).fill(7)\nraise SystemExit(3)")
    assert f5led("run", path, "--seconds", "inf").status == 3


def test_the_command_takes_a_time_limit_too(script):
    path = script("import time; time.sleep(1000)")
    assert f5led("run", path, "--seconds", "0.05s").status == 0
    assert "above 0" in refusal("run", path, "--seconds", 0)
    with pytest.raises(ValueError, match="above 0"):
        run_script(path, seconds="1")


def test_the_programs_own_broken_pipe_is_its_own_traceback(script):
    path = script("import os\nreader, writer = os.pipe()\nos.close(reader)\nos.write(writer, b'x')")
    done = subprocess.run([sys.executable, "-m", "f5led", "run", path], capture_output=True)
    assert done.returncode == 1 and b"line 4" in done.stderr and b"BrokenPipeError" in done.stderr


def test_a_run_ends_quietly_when_its_reader_goes(script):
    path = script("import board, f5led\np = f5led.F5LED(board.D1, 1)\nwhile True: p.fill(1)")
    command = [sys.executable, "-m", "f5led", "run", path]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_a_package_that_was_loaded_before_keeps_the_parts_that_a_run_adds(script, monkeypatch):
    folder = script("").parent / "loaded_early"
    folder.mkdir()
    (folder / "part.py").write_text("")
    monkeypatch.syspath_prepend(folder.parent)
    monkeypatch.setitem(sys.modules, "loaded_early", __import__("loaded_early"))
    run_script(script("import loaded_early.part"))
    assert sys.modules.pop("loaded_early.part")


TIMERS = (signal.ITIMER_REAL, signal.ITIMER_VIRTUAL, signal.ITIMER_PROF)


@pytest.fixture
def no_timer_left():
    yield
    for timer in TIMERS:
        signal.setitimer(timer, 0)


@pytest.mark.parametrize("timer", TIMERS)
def test_the_programs_timer_ends_with_the_run(script, no_timer_left, timer):
    run_script(script(f"import signal\nsignal.setitimer({timer}, 500, 500)"))
    assert signal.getitimer(timer) == (0, 0)


@pytest.mark.parametrize("program", ["", "import signal\nsignal.alarm(9000)"])
def test_the_callers_timer_goes_on(script, no_timer_left, program):
    signal.setitimer(signal.ITIMER_REAL, 5000)
    run_script(script(program))
    assert 0 < signal.getitimer(signal.ITIMER_REAL)[0] <= 5000


def test_a_stopped_programs_timer_cannot_interrupt_its_tidying_up(script, no_timer_left, capsys):
    program = """
        import board, f5led, signal
        signal.alarm(9000)
        try:
            f5led.F5LED(board.D1, 1).fill(1)
        finally:
            print(signal.alarm(0))
        """
    run_script(script(program), frames=1)
    assert capsys.readouterr().out == "0\n"


PROCESSES = """
import board, f5led, multiprocessing, pathlib, sys, time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
fork = multiprocessing.get_context("fork")
def job(number):
    pathlib.Path(__file__).with_suffix(f".{number}").touch()
"""


@pytest.mark.filterwarnings("ignore:This process .* is multi-threaded")
@pytest.mark.parametrize(
    "program",
    [
        "pool = ProcessPoolExecutor(1, fork)\nfor n in range(6): pool.submit(job, n)",
        "pool = ProcessPoolExecutor(1, fork)\nfor n in range(6): pool.submit(job, n)\nsys.exit()",
        "pool = ThreadPoolExecutor(1, 'named')\nlist(pool.map(job, range(6)))",
        "for n in range(6): fork.Process(target=job, args=[n]).start()",
        "manager = fork.Manager()\nfor n in manager.list(range(6)): job(n)",
    ],
)
def test_a_run_returns_once_its_processes_have_done_their_jobs(script, program):
    path = script(PROCESSES + program)
    run_script(path)
    assert len(list(path.parent.glob("main.[0-5]"))) == 6
    assert multiprocessing.active_children() == []


@pytest.mark.filterwarnings("ignore:This process .* is multi-threaded")
@pytest.mark.parametrize(
    "program",
    [
        "pool = ProcessPoolExecutor(1, fork)\nfor _ in range(6): pool.submit(time.sleep, 1000)",
        "fork.Process(target=time.sleep, args=[1000]).start()",
    ],
)
def test_a_run_that_is_stopped_leaves_no_process(script, capfd, program):
    run_script(script(PROCESSES + program + "\nf5led.F5LED(board.D1, 1).fill(1)"), frames=1)
    assert multiprocessing.active_children() == [] and capfd.readouterr().err == ""
