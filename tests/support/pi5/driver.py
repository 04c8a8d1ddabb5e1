"""What the kernel's rp1-pio driver and the RP1's firmware do with each ioctl.

It follows ``drivers/misc/rp1-pio.c`` in ``raspberrypi/linux``: "old" is commit f467963 (2024), and
"new" is 02ac2f2 (2026). The firmware is closed, so its errors, its placing of programs and its
``SM_INIT`` are guesses. DMA is never late.
"""

import errno
import inspect
import os
import struct
from collections import deque
from dataclasses import dataclass, field
from typing import NamedTuple, Optional

from support.pi5.hardware import CYCLE_NS, GPIOS, JMP, WORD, Machine, Pins, Settings, ones

ANYWHERE = 0xFFFF
SECOND_NS = 10**9
# The firmware is closed. It seems to refuse with -1, which a program sees as this.
REFUSED = errno.EPERM

#: Each call's name, and its argument as a 64-bit program lays it out.
CALLS = {
    0: ("sm_config_xfer", "4H"),
    1: ("sm_xfer_data", "3H2xQ"),
    2: ("sm_xfer_data32", "2HIQ"),
    3: ("sm_config_xfer32", "2H2I"),
    4: ("sm_config_xfer_v2", "2H3I"),
    8: ("read_hw", "2IQ"),
    9: ("write_hw", "2IQ"),
    10: ("can_add_program", "34H"),
    11: ("add_program", "34H"),
    12: ("remove_program", "2H"),
    13: ("clear_instr_mem", ""),
    20: ("sm_claim", "H"),
    21: ("sm_unclaim", "H"),
    22: ("sm_is_claimed", "H"),
    30: ("sm_init", "2H4I"),
    31: ("sm_set_config", "H2x4I"),
    32: ("sm_exec", "2HBx"),
    33: ("sm_clear_fifos", "H"),
    34: ("sm_set_clkdiv", "2HBx"),
    35: ("sm_set_pins", "H2x2I"),
    36: ("sm_set_pindirs", "H2x2I"),
    37: ("sm_set_enabled", "HBx"),
    38: ("sm_restart", "H"),
    39: ("sm_clkdiv_restart", "H"),
    40: ("sm_enable_sync", "H"),
    41: ("sm_put", "HBxI"),
    42: ("sm_get", "HBxI"),
    43: ("sm_set_dmactrl", "HBxI"),
    44: ("sm_fifo_state", "HB5x"),
    45: ("sm_drain_tx", "H"),
    46: ("sm_get_flags", "HBx2I"),
    47: ("sm_get_dmactrl", "HBxI"),
    50: ("gpio_init", "H"),
    51: ("gpio_set_function", "2H"),
    52: ("gpio_set_pulls", "H2B"),
    53: ("gpio_set_outover", "2H"),
    54: ("gpio_set_inover", "2H"),
    55: ("gpio_set_oeover", "2H"),
    56: ("gpio_set_input_enabled", "2H"),
    57: ("gpio_set_drive_strength", "2H"),
}
ONLY_NEW = {2, 3, 4, 46, 47}
WITHOUT_EFFECT = {39, 43, 52, 54, 56, 57}


class State(NamedTuple):
    """How many of each are claimed."""

    machines: int
    dma_channels: int
    instruction_slots: int


@dataclass(eq=False)
class Client:
    """One opening of the device, and what its last close will release."""

    machines: int = 0
    slots: int = 0
    channels: set = field(default_factory=set)


@dataclass
class Channel:
    buffer_bytes: int
    buffer_count: int
    #: For each buffer under way, the count of the machine's words at which it ends.
    ends: deque = field(default_factory=deque)


@dataclass
class Call:
    """An ioctl. What lay at a bad address is ``None``."""

    client: Client
    pid: int
    request: int
    argument: Optional[bytes]
    data: Optional[bytes]
    interrupted: bool = False
    #: What goes back over the argument.
    reply: bytes = b""


def require(condition, error=errno.EINVAL, why=None):
    if not condition:
        raise OSError(error, why or os.strerror(error))


class Driver:
    def __init__(self, new, dma_channels):
        self.new, self.most_channels = new, dma_channels
        self.calls, self.faults, self.states = [], [], []
        self.ns = 0
        self.pins = Pins(self.faults.append)
        self.memory = [0] * 32
        self.machines = [Machine(number, self.memory, self.pins) for number in range(4)]
        #: The process that claimed each machine.
        self.claimers = {}
        #: By machine and direction.
        self.channels = {}
        #: Each slot's instruction before relocation, and how many programs share it.
        self.loaded, self.users = [0] * 32, [0] * 32
        #: The machines whose last write has not been reported as cut.
        self._sending = set()

    def advance(self, ns):
        """Let the machines run until then."""
        self.ns = max(self.ns, ns)
        for machine in self.machines:
            for other in self.machines:
                self.pins.contested |= 0 if other is machine else other.held_pins()
            machine.run(self.ns)
            self.pins.contested = 0

    def state(self):
        slots = sum(map(bool, self.users))
        self.states.append(State(len(self.claimers), len(self.channels), slots))
        return self.states[-1]

    def plain_gpio(self, gpio):
        self.pins.set_function(self.ns, gpio, None)

    def release(self, client):
        for number in ones(client.machines):
            self._note_cut(number, "the device was closed")
            self._sending.discard(number)  # its program's place may be given to another
            self.machines[number].enabled = False
            self.claimers.pop(number, None)
        for key in client.channels & self.channels.keys():
            self._free_channel(key)
        self._free_slots(client.slots)

    def ioctl(self, call):
        """Yield while the call blocks, then return its result or its errno negated."""
        number, size = call.request & 0xFF, call.request >> 16 & 0x3FFF
        name, layout = CALLS.get(number, (f"ioctl {number}", ""))
        self.calls.append((name, call.argument))
        try:
            require(number in CALLS and (self.new or number not in ONLY_NEW), errno.EOPNOTSUPP)
            wanted = struct.calcsize("<" + layout)
            require(size == wanted, why=f"its argument has {wanted} bytes, not {size}")
            require(call.argument is not None, errno.EFAULT)
            if number in WITHOUT_EFFECT:
                return 0
            require(hasattr(self, name), errno.EOPNOTSUPP, "it is not modelled")
            result = getattr(self, name)(call, *struct.unpack("<" + layout, call.argument))
            if inspect.isgenerator(result):
                result = yield from result
        except OSError as error:
            self.faults.append(
                f"{name.upper()} failed with {errno.errorcode[error.errno]}: {error.strerror}"
            )
            return -error.errno
        result = int(result or 0)
        # The kernel takes any positive result for a count of bytes to copy back.
        call.reply = (call.reply or call.argument).ljust(result, b"\0")[:result]
        return result

    # Instruction memory

    def _place(self, count, origin, words):
        """Return where the same program already is, or else where it would fit, or ``None``."""
        require(0 < count <= 32 and (origin == ANYWHERE or origin + count <= 32))
        places = range(33 - count) if origin == ANYWHERE else [origin]
        for at in places:
            if all(self.users[at : at + count]) and self.loaded[at : at + count] == words[:count]:
                return at
        return next((at for at in places[::-1] if not any(self.users[at : at + count])), None)

    def can_add_program(self, call, count, origin, *words):
        return self._place(count, origin, list(words)) is not None

    def add_program(self, call, count, origin, *words):
        at = self._place(count, origin, list(words))
        require(at is not None, REFUSED, "no room in the instruction memory")
        self._write_memory(at, [word + at * (word >> 13 == JMP) for word in words[:count]])
        self.loaded[at : at + count] = words[:count]
        for slot in range(at, at + count):
            self.users[slot] += 1
            call.client.slots |= 1 << slot
        return at

    def remove_program(self, call, count, origin):
        require(origin < 32 and origin + count <= 32)
        # An arm64 shifts modulo 32, so a count of 0 takes every slot from the origin up.
        slots = WORD >> (32 - count) % 32 << origin & WORD
        require(call.client.slots & slots == slots, errno.ENODEV)
        call.client.slots &= ~slots
        self._free_slots(slots)

    def clear_instr_mem(self, call):
        self._write_memory(0, list(range(32)))  # each a jump to itself
        self.users, call.client.slots = [0] * 32, 0

    def _free_slots(self, slots):
        for slot in ones(slots):
            self.users[slot] = max(0, self.users[slot] - 1)

    def _write_memory(self, at, words):
        changed = {slot for slot, word in enumerate(words, at) if word != self.memory[slot]}
        for number in self.claimers:
            machine = self.machines[number]
            live = range(machine.settings.wrap_bottom, machine.settings.wrap_top + 1)
            if machine.enabled and changed & {machine.pc, *live}:
                self.faults.append(f"the program that machine {number} runs was overwritten")
        self.memory[at : at + len(words)] = words

    # Machines. Nothing checks that the caller has claimed the one that it names.

    def _machine(self, number):
        require(number < 4, REFUSED, f"there is no machine {number}")
        return self.machines[number]

    def _note_cut(self, number, why):
        if number in self._sending and self.machines[number].has_pulses_left():
            self._sending.remove(number)
            self.faults.append(f"a frame on machine {number} was dropped or cut short: {why}")

    def _note_other_process(self, call, number, deed):
        claimer = self.claimers.get(number, call.pid)
        if claimer != call.pid and os.path.exists(f"/proc/{claimer}"):
            self.faults.append(f"a forked process {deed} machine {number}, which another claimed")

    def sm_claim(self, call, mask):
        free = [number for number in range(4) if number not in self.claimers]
        wanted = ones(mask) or free[:1]
        require(wanted and set(wanted) <= set(free), REFUSED, "no such machine is free")
        for number in wanted:
            self.claimers[number] = call.pid
            call.client.machines |= 1 << number
        return 0 if mask else wanted[0]

    def sm_unclaim(self, call, mask):
        call.client.machines &= ~mask
        for number in ones(mask):
            self._note_other_process(call, number, "freed")
            self.claimers.pop(number, None)

    def sm_is_claimed(self, call, mask):
        return any(number in self.claimers for number in ones(mask))

    def sm_init(self, call, number, pc, *registers):
        machine = self._machine(number)
        self._note_cut(number, "the machine was set up again")
        machine.enabled, machine.ns = False, self.ns
        machine.configure(Settings.of(*registers))
        self.sm_clear_fifos(call, number)
        machine.restart()
        machine.execute(pc % 32, machine.pc)

    def sm_set_config(self, call, number, *registers):
        machine = self._machine(number)
        if machine.enabled:
            self._note_cut(number, "the machine's settings were changed")
        machine.configure(Settings.of(*registers))

    def sm_set_clkdiv(self, call, number, whole, fraction):
        machine = self._machine(number)
        cycle_ns = CYCLE_NS * ((whole or 65536) + fraction / 256)
        machine.configure(machine.settings._replace(cycle_ns=cycle_ns))

    def sm_exec(self, call, number, instruction, blocking):
        machine = self._machine(number)
        machine.execute(instruction, machine.pc)

    def sm_set_pins(self, call, number, values, mask):
        self.pins.drive(self.ns, values, mask)

    def sm_set_pindirs(self, call, number, directions, mask):
        self.pins.drive(self.ns, directions, mask, directions=True)

    def sm_set_enabled(self, call, mask, enable):
        for number in ones(mask & 15):
            if not enable:
                self._note_other_process(call, number, "stopped")
                if self.machines[number].enabled:
                    self._note_cut(number, "the machine was stopped")
            self.machines[number].enabled = bool(enable)

    def sm_enable_sync(self, call, mask):
        self.sm_set_enabled(call, mask, True)

    def sm_restart(self, call, mask):
        for number in ones(mask & 15):
            self._note_cut(number, "the machine was restarted")
            self.machines[number].restart()

    def sm_clear_fifos(self, call, number):
        machine = self._machine(number)
        if machine.words:
            self._note_cut(number, "the FIFO was emptied")
        for _ in range(min(len(machine.words), machine.settings.fifo_words)):
            machine.words.popleft()
            machine.taken += 1

    sm_drain_tx = sm_clear_fifos

    def sm_fifo_state(self, call, number, tx):
        machine = self._machine(number)
        depth = machine.settings.fifo_words
        level = min(len(machine.words), depth) if tx else 0
        call.reply = call.argument[:4] + struct.pack("<H??", level, not level, level == depth)
        return len(call.reply)

    def sm_put(self, call, number, blocking, word):
        machine = self._machine(number)
        while len(machine.words) >= machine.settings.fifo_words:
            require(blocking, REFUSED, "the FIFO is full, so the word was dropped")
            require(not call.interrupted, errno.EINTR)
            yield
        self._feed(machine, [word])

    def _feed(self, machine, words):
        machine.feed(words)
        self._sending.add(machine.number)
        self.pins.reported = 0

    # Pins

    def gpio_init(self, call, gpio):
        self.gpio_set_function(call, gpio, None)

    def gpio_set_function(self, call, gpio, function):
        require(gpio < GPIOS, REFUSED, f"there is no GPIO {gpio}")
        self.pins.set_function(self.ns, gpio, function)

    def gpio_set_outover(self, call, gpio, override):
        require(not override, errno.EOPNOTSUPP, "it is not modelled")

    gpio_set_oeover = gpio_set_outover

    # DMA

    def sm_config_xfer(self, call, number, direction, size, count):
        require(number < 4 and direction < 2)
        require((size and size % 4 == 0 and 0 < count <= 4) or (self.new and size == count == 0))
        key = number, direction
        if key in self.channels:
            if key not in call.client.channels:
                require(not self.new, errno.EBUSY, "another descriptor has this machine's DMA")
                self.faults.append(f"machine {number}'s DMA was taken from another descriptor")
            self._free_channel(key)
        call.client.channels.discard(key)
        why = "no DMA channel is free" + (
            "" if self.new else ", and this kernel will oops at close"
        )
        require(len(self.channels) < self.most_channels, errno.ENODEV, why)
        self.channels[key] = Channel(size, count)
        call.client.channels.add(key)

    sm_config_xfer32 = sm_config_xfer

    def sm_config_xfer_v2(self, call, number, direction, flags, size, count):
        require(not flags & 4 or direction == 1)
        self.sm_config_xfer(call, number, direction, size, count)

    def _free_channel(self, key):
        del self.channels[key]
        number, direction = key
        machine = self.machines[number]
        if direction == 0 and len(machine.words) > machine.settings.fifo_words:
            self._note_cut(number, "its DMA channel was freed")
            machine.keep_words(machine.settings.fifo_words)

    def sm_xfer_data(self, call, number, direction, size, address):
        require(number < 4 and direction < 2 and size and address)
        key = number, direction
        allowed = key in self.channels and (key in call.client.channels or not self.new)
        require(allowed, why="this descriptor has no DMA there, so the frame was dropped")
        require(direction == 0, errno.EOPNOTSUPP, "reading is not modelled")
        require(call.data is not None, errno.EFAULT)
        if size % 4:
            self.faults.append(f"a write of {size} bytes is not a whole number of words")
        machine, channel = self.machines[number], self.channels[key]
        if machine.settings.fifo_words < 16:
            self.faults.append(f"machine {number}'s FIFO is not joined, so a burst may overflow it")
        # All goes in at once, since a slow model must not make gaps that the kernel would not.
        start = machine.taken + len(machine.words)
        self._feed(machine, struct.unpack_from(f"<{size // 4}I", call.data))
        sent = 0
        try:
            while sent < size:
                if len(channel.ends) >= channel.buffer_count:
                    yield from self._wait_for_buffer(call, machine, channel)
                sent = min(size, sent + channel.buffer_bytes)
                channel.ends.append(start + sent // 4)
            while channel.ends and not self.new:
                yield from self._wait_for_buffer(call, machine, channel)
        except OSError:
            machine.keep_words(max(0, start + sent // 4 - machine.taken))
            if self.new:  # an interrupted call leaves in its argument what is still to send
                call.reply = struct.pack("<2HIQ", number, direction, size - sent, address + sent)
            raise

    sm_xfer_data32 = sm_xfer_data

    def _wait_for_buffer(self, call, machine, channel):
        """Wait until the last word of the oldest buffer is in the FIFO."""
        deadline = self.ns + SECOND_NS
        while not channel.ends or machine.taken + machine.settings.fifo_words < channel.ends[0]:
            if self.new:
                require(not call.interrupted, errno.EINTR)
            elif self.ns > deadline:
                channel.ends.clear()
                raise OSError(errno.ETIMEDOUT, "a buffer took more than 1 s")
            yield
        channel.ends.popleft()
