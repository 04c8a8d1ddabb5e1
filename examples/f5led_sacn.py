"""Shows what a light-show program, such as xLights or LedFx, sends over sACN (E1.31)."""

import math
import queue
import signal
import sys
import threading

import board
import sacn

import f5led

COUNT = 300
UNIVERSES = range(1, 1 + math.ceil(COUNT / 170))  # each has 170 pixels, which is 510 channels

packets = queue.SimpleQueue()
receiver = sacn.sACNreceiver()
for universe in UNIVERSES:
    receiver.register_listener("universe", packets.put, universe=universe)
    try:
        receiver.join_multicast(universe)
    except OSError as error:  # as on a network with no router
        print(f"Universe {universe} has no multicast ({error}): send unicast", file=sys.stderr)
threading.excepthook = lambda failure: packets.put(failure.exc_value)  # end, and do not hang lit
signal.signal(signal.SIGTERM, lambda *_: sys.exit())


def pictures():
    """Yield the channels whenever they are whole. sacn reports only the universes that change."""
    channels, last = bytearray(510 * len(UNIVERSES)), 0
    while True:
        try:
            packet = packets.get(timeout=0.05)
        except queue.Empty:  # the rest of the picture is as it was
            last = 0
            yield channels
            continue
        if isinstance(packet, Exception):
            raise packet
        if packet.dmxStartCode == 0 and not packet.option_PreviewData:
            if packet.universe <= last < UNIVERSES[-1]:  # the next picture has begun
                yield channels
            last, start = packet.universe, 510 * UNIVERSES.index(packet.universe)
            channels[start : start + 510] = packet.dmxData[:510]  # sacn pads a short one with 0
            if last == UNIVERSES[-1]:
                yield channels


with f5led.F5LED(board.D18, COUNT, chip=f5led.WS2812D_F5, max_current_ma=2000, initial=0) as pixels:
    shown = dark = bytes(3 * COUNT)
    receiver.start()
    try:
        for channels in pictures():
            sending = any(universe in UNIVERSES for universe in receiver.get_possible_universes())
            picture = channels[: 3 * COUNT] if sending else dark
            if picture != shown and packets.qsize() < 50:  # skip some, if the wire is too slow
                pixels[:] = shown = picture
    finally:
        receiver.stop()
