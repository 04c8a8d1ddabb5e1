"""An output beside ``neopixel``, a forked child and the other users of Blinka."""

import pytest

from support.linux import pi_5, pictures, run_on


def test_an_exact_pin_warns_just_while_neopixel_has_the_dma():
    program = """
        import board, neopixel, warnings
        warnings.simplefilter("always")
        result = {}
        for gpio in (None, 10, 12, 13, 21):
            f5led.F5LED(board.D19, 1, initial=1).deinit()  # Blinka keeps the DMA after this
            with f5led.F5LED(board.D18, 1, exact=True, background=gpio == 13) as pixels:
                if gpio:
                    theirs = neopixel.NeoPixel(getattr(board, f"D{gpio}"), 1)
                    theirs.show()
                f5led._warnings.given.clear(), native.warnings.clear()
                pixels.show()
                result[gpio] = sum("shares its DMA" in text for text in native.warnings)
        """
    run = run_on("Pi 4", program)
    assert run.result == {None: 0, 10: 0, 12: 1, 13: 1, 21: 1}
    assert {file for file, _ in run.warned_at} == {"<string>"}


@pytest.mark.parametrize(
    ("board", "exact"), [("Pi 4", False), ("Pi 4", True), ("Pi 5", True)], ids=str
)
def test_a_forked_child_leaves_its_parents_hardware_running_however_it_ends(board, exact):
    program = f"""
        import atexit, board, os
        parent = os.getpid()

        @atexit.register  # before Blinka's and f5led's, so it runs after them
        def tell():
            if os.getpid() != parent:
                print(native.calls + native.pio_faults, flush=True)
                os._exit(0)

        pixels = f5led.F5LED(board.D18, 1, exact={exact}, initial=1)
        pixels.wait()
        for ending in ("pass", "pixels.deinit(blank=False)", "del pixels"):
            if not os.fork():
                native.calls.clear()
                exec(ending)
                raise SystemExit
            os.wait()
        pixels.fill(2)
        """
    run = run_on(board, program)
    assert run.out == "[]\n" * 3 and pictures(run) == [(18, "000001"), (18, "000002")]
    assert run.structs == 0


@pi_5
@pytest.mark.parametrize("first_user", ["nobody", "f5led.F5LED", "neopixel.NeoPixel"])
def test_a_forked_child_moves_a_pi_5s_plain_pins_only_where_that_would_not_crash(first_user):
    program = f"""
        import board, neopixel, os, time
        if {first_user != "nobody"}:
            first = {first_user}(board.D4, 1)
            first.show()
            time.sleep(0.01)
        pixels = f5led.F5LED(board.D18, 1)
        if not os.fork():
            print(error_of(pixels.show) or pixels.wait() or native.frames[-1][1], flush=True)
            os._exit(0)
        os.wait()
        pixels.fill(2)
        """
    run = run_on("Pi 5", program)
    # The main thread goes on in a child, and f5led's worker does not.
    assert ("parent process" if first_user == "f5led.F5LED" else "18\n") in run.out
    assert pictures(run)[-1] == (18, "000002")


def test_a_child_that_is_forked_inside_a_frame_finishes_it_and_frees_the_bus():
    program = """
        import board, os
        from support.steps import from_another_thread
        bus, children = board.SPI(), []
        pixels = f5led.F5LED(bus, 1)
        native.during_write = lambda: children.append(os.fork())
        error = error_of(pixels.show)
        if children[0]:
            os.wait()  # or the two would print at once
        print(error, from_another_thread(pixels.show), len(native.transfers), flush=True)
        if not children[0]:
            os._exit(0)
        """
    assert run_on("Pi 4", program).out.count("None True 2") == 2


def test_a_boards_own_pixels_have_their_supply_until_the_last_user_of_the_pin_leaves():
    program = """
        import board
        board.NEOPIXEL, board.NEOPIXEL_POWER = board.D18, board.D5
        strips, result = [f5led.F5LED(board.NEOPIXEL, 1) for _ in range(2)], []
        held = [f5led._linux.outputs.lines._lines[18]]  # so that only deinit() can free it
        for pixels in strips:
            result.append(set(native.lines))
            pixels.deinit()
        result.append(set(native.lines))
        """
    assert run_on("Pi 4", program).result == [{5, 18}, {5, 18}, set()]


def test_a_mosi_pin_opens_the_device_that_blinkas_pin_map_gives_it():
    program = """
        import board, importlib
        pins = importlib.import_module("microcontroller.pin")
        ours, others = [(board.SCK, mosi, board.MISO) for mosi in (board.MOSI, board.D4)]
        for port in (0, 1, (0, 1), (1, 2)):
            pins.spiPorts = (3, *others), (port, *ours), (4, *ours)
            f5led.F5LED(board.MOSI, 1, frequency=9_000_000).deinit(blank=False)
        """
    devices = [f"/dev/spidev{number}" for number in ("0.0", "1.0", "0.1", "1.2")]
    run = run_on("Nano", program, devices=devices)
    assert [call for call in run.calls if "spidev" in call] == [f"open {path}" for path in devices]
