"""Shows what a light-show program, such as LedFx or xLights, sends over DDP.

Usage: f5led_ddp.py [ADDRESS [PORT]]

Without an ADDRESS it listens on every network of this computer. The usual PORT is 4048. In your
light-show program, add a DDP device with this computer's address and COUNT pixels.
"""

import select
import signal
import socket
import struct
import sys
import time

import board

import f5led

# Change these for your own LEDs.
PIN = board.D18
CHIP = f5led.WS2812D_F5
COUNT = 300
MAX_CURRENT_MA = 2000  # a picture that would draw more is dimmed: set this to suit your supply

# The LEDs go dark after this long without a picture.
SENDER_TIMEOUT_S = 5
# So that a flood of packets cannot keep the LEDs waiting for ever.
MOST_PACKETS_AT_ONCE = 1000

DARK = bytes(3 * COUNT)

# A packet begins with its flags, a sequence number, the type of its data and its destination.
# Then come the place of its data in the picture, and the length of that data, both in bytes.
HEADER = struct.Struct(">BBBBIH")

VERSION_BITS = 0xC0
VERSION_1 = 0x40
HAS_TIME_CODE = 0x10  # four more bytes come before the data
IS_QUERY_OR_REPLY = 0x06
IS_LAST = 0x01  # DDP calls this "push": the picture is to be shown now

RGB_TYPES = (0x00, 0x01, 0x0B)  # the ways in which senders say "8 bits each of red, green, blue"
OUR_DESTINATIONS = (1, 255)  # the display, and all devices


def read_packet(packet):
    """Return a packet's (place, data, is_last), or None if it is not part of a picture."""
    if len(packet) < HEADER.size:
        return None
    flags, _sequence, data_type, destination, place, length = HEADER.unpack_from(packet)
    if flags & VERSION_BITS != VERSION_1 or flags & IS_QUERY_OR_REPLY:
        return None
    if data_type not in RGB_TYPES or destination not in OUR_DESTINATIONS:
        return None
    start = HEADER.size + 4 if flags & HAS_TIME_CODE else HEADER.size
    data = packet[start : start + length]
    if len(data) < length:
        return None
    return place, data, bool(flags & IS_LAST)


class Show:
    """Puts the packets together. A picture with a packet missing is never shown."""

    def __init__(self):
        self.picture = DARK  # the newest whole one
        self.finished_at = 0
        self.start_picture()

    def start_picture(self):
        self.channels = bytearray()  # all that has come of the next picture, with no gap

    def take(self, place, data, is_last):
        if data and place == 0:
            self.start_picture()
        follows_on = place == len(self.channels)
        if follows_on and len(self.channels) < len(DARK):
            self.channels += data
        if not is_last:
            return
        # A sender with fewer pixels than ours has finished when its last packet follows on.
        if len(self.channels) >= len(DARK) or (data and follows_on):
            self.picture = (bytes(self.channels) + DARK)[: len(DARK)]
            self.finished_at = time.monotonic()
        self.start_picture()

    def newest_picture(self):
        has_stopped = time.monotonic() - self.finished_at > SENDER_TIMEOUT_S
        return DARK if has_stopped else self.picture


def listen():
    """Return a socket on the address and port from the command line, or end with the usage."""
    arguments = sys.argv[1:]
    address = arguments[0] if arguments else "0.0.0.0"
    port = arguments[1] if len(arguments) > 1 else "4048"
    if len(arguments) > 2 or address.startswith("-") or not port.isdecimal():
        sys.exit(__doc__)
    receiver = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    try:
        receiver.bind((address, int(port)))
    except (OSError, OverflowError) as error:
        sys.exit(f"Cannot listen on {address}, port {port} ({error}): give another address or port")
    print("Listening on {}, port {}".format(*receiver.getsockname()), file=sys.stderr)
    return receiver


def waiting_packets(receiver):
    """Wait a moment for a packet, and then yield all that have come."""
    wait_s = 0.1
    for _ in range(MOST_PACKETS_AT_ONCE):
        is_waiting, _, _ = select.select([receiver], [], [], wait_s)
        if not is_waiting:
            return
        packet = read_packet(receiver.recv(65535))
        if packet:
            yield packet
        wait_s = 0


def main():
    # systemctl stop sends SIGTERM. Ending by sys.exit() lets the with block blank the LEDs.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())

    show = Show()
    shown = DARK
    with listen() as receiver:
        with f5led.F5LED(PIN, COUNT, chip=CHIP, max_current_ma=MAX_CURRENT_MA, initial=0) as pixels:
            while True:
                # Read everything first. If the LEDs are slower than the sender, they then skip
                # some pictures, and do not fall behind.
                for place, data, is_last in waiting_packets(receiver):
                    show.take(place, data, is_last)
                picture = show.newest_picture()
                if picture != shown:
                    pixels[:] = picture
                    shown = picture


main()
