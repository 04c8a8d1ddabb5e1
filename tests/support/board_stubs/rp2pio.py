"""A state machine that prints its set-up, and the words of each write once they have left.

In the background, one word moves each time that the program looks at the machine.
"""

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
        self._say("program", divider, *program)
        self._unread, self._fifo, self._left = [], [], []
        self._stalled = True

    def write(self, buffer, *, swap=False):
        self.background_write(buffer, swap=swap)
        while self._unread or self._fifo:
            self._step()

    def background_write(self, once, *, swap=False):
        while self._unread or self._fifo:
            self._step()
        self._buffer, self._order = once, "big" if swap else "little"
        self._unread = list(range(len(once)))

    @property
    def writing(self):
        self._step()
        return bool(self._unread)

    @property
    def txstall(self):
        self._step()
        return self._stalled

    def clear_txstall(self):
        self._stalled = not (self._unread or self._fifo)

    def deinit(self):
        if self._unread or self._fifo:
            self._say("cut")

    def _say(self, *words):
        print(*words)

    def _step(self):
        if self._unread and len(self._fifo) < 4:  # the DMA reads the buffer as it goes
            word = self._buffer[self._unread.pop(0)]
            self._fifo.append(int.from_bytes(word.to_bytes(4, "little"), self._order))
        elif self._fifo:
            self._left.append(self._fifo.pop(0))
            if not (self._unread or self._fifo):
                self._say("words", *self._left)
                self._left, self._stalled = [], True
