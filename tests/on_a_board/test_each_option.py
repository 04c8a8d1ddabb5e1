"""Every mix of the options that choose a board's route, against what the manual says of each."""

import itertools

import pytest

from support.ports import as_port

FLAG = [False, True]
# The output, exact, background, invert, frequency, and whether the chip is named.
REQUESTS = list(itertools.product(["pin", "bus"], FLAG, FLAG, FLAG, [None, 9_100_000], FLAG))

PROGRAM = """
        import board, digitalio, f5led, neopixel_write, rp2pio
        from f5led import _warnings
        class atexit:
            register = id
        real.modules["atexit"] = atexit
        for output, exact, background, invert, frequency, is_named in {requests}:
            options = dict(exact=exact, background=background, invert=invert, frequency=frequency)
            if is_named:
                options["chip"] = "yf923"
            _warnings.given.clear()
            try:
                target = board.D18 if output == "pin" else busio.SPI(None)
                f5led.F5LED(target, 1, initial=1, **options).deinit(blank=False)
            except ValueError:
                print("refused")
            print("end", len(digitalio._claimed))
        """


def expected(port, output, exact, background, invert, frequency, is_named):
    """Return the first word of each line that is printed."""
    assumed_chip = [] if is_named else ["assumed"]
    if output == "bus":
        return ["refused"] if invert else [*assumed_chip, "spi"]
    has_state_machine = port.startswith("RP2") and (exact or background)
    if frequency or (invert and not (exact and has_state_machine)):
        return ["refused"]
    if has_state_machine:
        return ["program", *assumed_chip, "words"]
    return ["refused"] if exact else ["pin"]


@pytest.mark.parametrize("port", ["RP2040", "ESP32"])
def test_each_request_takes_its_route_or_is_refused(board, port):
    printed = "\n".join(board.run(as_port(port) + PROGRAM.format(requests=REQUESTS)))
    *outcomes, rest = printed.replace("f5led: no chip was named", "assumed ").split("end 0")
    first_words = [[line.split()[0] for line in text.split("\n") if line] for text in outcomes]
    assert not rest and dict(zip(REQUESTS, first_words)) == {
        request: expected(port, *request) for request in REQUESTS
    }
