"""A state machine that prints its set-up and each word, as its FIFO would get them."""

from microcontroller import cpu as _cpu


class StateMachine:
    def __init__(
        self,
        program,
        frequency,
        *,
        first_sideset_pin,
        initial_sideset_pin_state,
        auto_pull,
        out_shift_right,
        user_interruptible,
    ):
        divider = _cpu.frequency * 256 // frequency
        divider += _cpu.frequency * 256 % divider > 0  # the firmware's own rounding
        assert auto_pull and not out_shift_right
        print("program", divider, *program)

    def write(self, buffer, *, swap=False):
        order = "big" if swap else "little"
        print("words", *(int.from_bytes(word.to_bytes(4, "little"), order) for word in buffer))

    def deinit(self):
        pass
