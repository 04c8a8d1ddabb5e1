"""What an RP2040's firmware may refuse, or change beneath the pixels."""

import itertools

import pytest

from support.datasheet import NAMES
from support.ports import as_port

PRELUDE = """
        import board, digitalio, microcontroller, rp2pio
        class atexit:
            calls = []
            register = calls.append
        real.modules["atexit"] = atexit
        busio._quiet, rp2pio.StateMachine._say = True, lambda *_: None
        import f5led
        def attempt(call):
            try:
                call()
                print("done")
            except Exception as error:
                print(type(error).__name__, error)
        def refuse(*_, **__):
            raise refusal
        """


def run(board, program, port="RP2040"):
    return board.run(as_port(port) + PRELUDE + program)


@pytest.mark.parametrize("background", [False, True])
def test_a_changed_clock_stops_frames_until_it_is_changed_back(board, background):
    program = f"""
        bus = busio.SPI(None)
        on_the_bus = f5led.F5LED(bus, 1, chip="smd", background={background})
        on_a_pin = f5led.F5LED(board.D18, 1, chip="smd", exact=True, background={background})
        for hz in (125_000_000, 200_000_000, 48_000_000, 125_000_000):
            microcontroller.cpu.frequency, bus._source_hz = hz, hz // 2
            attempt(on_a_pin.show)
            attempt(on_the_bus.show)
        print(bus._locked)
        """
    *outcomes, locked = run(board, program)
    assert outcomes[:2] == outcomes[-2:] == ["done", "done"] and locked == "False"
    assert [line.startswith("RuntimeError the clock has") for line in outcomes[2:-2]] == [True] * 4


@pytest.mark.parametrize("background", [False, True])
def test_a_shortage_is_named_and_leaves_nothing_claimed(board, background):
    program = f"""
        def make():
            options = dict(chip="smd", exact=True, background={background}, initial=1)
            f5led.F5LED(board.NEOPIXEL, 1, **options)
        refusal, rp2pio.StateMachine.background_write = OSError(5), refuse
        attempt(make)
        refusal, rp2pio.StateMachine = RuntimeError("All state machines in use"), refuse
        attempt(make)
        attempt(lambda: f5led.F5LED(None, 1, chip="smd", exact=True))
        print(digitalio._claimed)
        """
    no_dma, no_machine, no_pin, claimed = run(board, program)
    assert no_dma.startswith("OSError") and "no DMA channel is free" in no_dma
    assert no_machine.startswith("ValueError no PIO state machine is free")
    assert no_pin.startswith("TypeError None is not an output") and claimed == "{}"


@pytest.mark.parametrize(
    ("version", "is_shared"),
    [((9, 2, 1), True), ((9, 2, 2), False), ((9, 2, 6), False), ((9, 2, 7), True)],
    ids=str,
)
def test_strips_share_a_program_except_on_the_firmware_that_muddles_them(board, version, is_shared):
    program = f"""
        class implementation:
            name, version = "circuitpython", {(*version, "")}
        sys.implementation, programs = implementation, []
        rp2pio.StateMachine = lambda program, **_: programs.append(program)
        for pin in (board.D18, board.SCK):
            f5led.F5LED(pin, 1, chip="smd", exact=True)
        print(programs[0] is programs[1])
        """
    assert run(board, program) == [str(is_shared)]


def test_a_bus_that_another_device_holds_is_left_locked_and_works_afterwards(board):
    program = """
        bus = busio.SPI(None)
        pixels = f5led.F5LED(bus, 1, chip="smd")
        bus.try_lock()
        attempt(pixels.show)
        attempt(lambda: f5led.F5LED(bus, 1, chip="smd"))
        print(bus._locked)
        bus.unlock()
        attempt(pixels.show)
        """
    locked = "RuntimeError the SPI bus is locked: call its unlock() first"
    assert run(board, program) == [locked, locked, "True", "done"]


def test_a_supply_switch_that_the_program_has_claimed_stays_its_own(board):
    program = """
        switch = digitalio.DigitalInOut(board.NEOPIXEL_POWER)
        for exact in (False, True):
            f5led.F5LED(board.NEOPIXEL, 1, chip="smd", exact=exact).deinit(blank=False)
        print(*digitalio._claimed, switch.value)
        """
    assert run(board, program) == ["NEOPIXEL_POWER False"]


def test_the_end_of_the_program_waits_for_each_strip_that_is_still_open(board):
    program = """
        rp2pio.StateMachine._say = lambda self, what, *words: what == "words" and print(words[0])
        lengths = [(board.D18, 1), (board.SCK, 2), (board.MOSI, 3)]
        strips = [f5led.F5LED(pin, n, chip="smd", background=True) for pin, n in lengths]
        for pixels in strips:
            pixels.show()
        strips[1].deinit(blank=False)
        print("exit")
        for call in atexit.calls:
            call()
        """
    # A frame begins with its number of bits, less one.
    assert run(board, program) == ["47", "exit", "23", "71"]


@pytest.mark.parametrize("keeps_open", [False, True])
def test_a_strips_program_does_not_depend_on_the_strips_before_it(board, keeps_open):
    strips = list(itertools.product(NAMES, [False, True], [125_000_000, 200_000_000]))

    def programs_of(strips):
        program = f"""
        rp2pio.StateMachine._say, kept = lambda _, *words: print(*words), []
        for chip, invert, microcontroller.cpu.frequency in {strips}:
            kept.append(f5led.F5LED(board.D18, 1, chip=chip, exact=True, invert=invert))
            if not {keeps_open}:
                kept.pop().deinit(blank=False)
        """
        return run(board, program)

    alone = [line for strip in strips for line in programs_of([strip])]
    assert len(set(alone)) > len(NAMES)
    assert programs_of(strips) == alone and programs_of(strips[::-1]) == alone[::-1]
