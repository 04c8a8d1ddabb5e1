"""The Pi 5's two PIO back ends, which share its four state machines."""

from support.native import crash, emit, module, native, write_fails


def _open(setup):
    if "/dev/pio0" not in setup["devices"]:
        raise RuntimeError("Failed to open PIO device (error -2)")


def _claim():
    number = min(set(range(4)) - native.machines, default=None)
    if number is not None:
        native.machines.add(number)
    return number


def _gpio(pin):
    return getattr(pin, "_pin", pin).id


def fake_neopixel_write(setup):
    state = {"machine": None, "gpio": None}

    def neopixel_write(pin, data):  # returns at once, as on a new kernel
        gpio = _gpio(pin)
        if state["machine"] is None:
            _open(setup)
            state["machine"] = _claim()
            if state["machine"] is None:
                crash("no PIO state machines are available")
        if gpio != state["gpio"]:
            native.functions[gpio] = "PIO"
        state["gpio"] = gpio
        data = bytes(data)
        if write_fails():
            raise RuntimeError("pio_sm_xfer_data() failed")
        emit("PIO", data, gpio)

    module("adafruit_raspberry_pi5_neopixel_write", neopixel_write=neopixel_write)


def fake_rp1pio(setup):
    class StateMachine:
        number = None

        def __init__(
            self,
            assembled,
            frequency,
            *,
            first_sideset_pin=None,
            auto_pull=False,
            out_shift_right=True,
            pull_threshold=32,
        ):
            _open(setup)
            self.number = _claim()
            if self.number is None:
                raise RuntimeError("No state machine available")
            assert memoryview(assembled).itemsize == 2
            self.gpio = _gpio(first_sideset_pin)
            native.functions[self.gpio] = "PIO"
            exact = 200e6 / frequency
            divider = int(exact) + (int((int(exact) - exact) * 256) & 255) / 256  # as it has it
            self.settings = {
                "program": list(assembled),
                "cycle_ns": 5 * divider,
                "auto_pull": auto_pull,
                "out_shift_right": out_shift_right,
                "pull_threshold": pull_threshold,
            }

        def write(self, buffer):  # returns at once, as on a new kernel
            if self.number is None:
                raise RuntimeError("StateMachine object has been deinitialized")
            view = memoryview(buffer)
            words = [item * {1: 0x01010101, 2: 0x10001, 4: 1}[view.itemsize] for item in view]
            if write_fails():
                raise RuntimeError("pio_sm_xfer_data() failed")
            native.pio_writes.append((self.settings, words))
            # A short cut for the log of frames. Other tests run the program itself on the words.
            data = b"".join(word.to_bytes(4, "big") for word in words[1:])
            emit("PIO", data[: (words[0] + 1) // 8], self.gpio)

        def deinit(self):
            native.machines.discard(self.number)
            self.number = None

        __del__ = deinit

    module("adafruit_rp1pio", StateMachine=StateMachine)
