"""The frames in a pin's edges."""

from typing import NamedTuple

LONGEST_LOW_NS = 20_000


class Frame(NamedTuple):
    start_ns: int
    pulses: list  # (high, low) in ns; the last low lasts until the next frame

    @property
    def end_ns(self):
        return self.start_ns + sum(map(sum, self.pulses[:-1])) + self.pulses[-1][0]

    @property
    def data(self):
        bits = "".join("01"[high > 480] for high, _ in self.pulses)
        return int(bits, 2).to_bytes(-(-len(bits) // 8), "big")


def frames_of(edges):
    """Group a pin's edges, given as times that alternate up and down."""
    frames, low = [], LONGEST_LOW_NS + 1
    for up, down, next_up in zip(edges[0::2], edges[1::2], edges[2::2] + [10**18]):
        if low > LONGEST_LOW_NS:
            frames.append(Frame(up, []))
        low = next_up - down
        frames[-1].pulses.append((down - up, low))
    return frames


def latched(name, n, frames):
    """Return what the chip shows after each frame, and fail on any pulse outside its windows."""
    from f5led.sim import Chain

    chain, shown = Chain(name, n), []
    for frame in frames:
        chain.feed(frame.pulses)
        shown.append(bytes(level for color in chain.colors for level in color))
    assert (chain.violations, chain.frames) == ([], len(frames))
    return shown
