"""A 12 V sign that spells OPEN, with each letter made of several YX1903B pixels.

The data goes to MOSI, which is header pin 19 on a Pi or a Jetson. Install Adafruit's helpers first:
pip install adafruit-circuitpython-led-animation. f5led_sign.service starts this with the computer.
"""

import signal
import sys
import time

from adafruit_led_animation.helper import PixelMap

import f5led

# Change these for your own sign. List the letters in the order in which the wire reaches them.
DEVICE = "/dev/spidev0.0"
CHIP = f5led.YX1903B.replace(idle_ma=6.8)  # as f5led plan prints it for 12 V
LETTERS = [("O", 8), ("P", 7), ("E", 9), ("N", 9)]  # each one with its number of pixels
COLOR = (255, 80, 0)
DARK = (0, 0, 0)
MAX_CURRENT_MA = None  # give a number, and a picture that would draw more is dimmed

# The sign sends a frame this often, even while nothing changes. So if its supply comes up late, the
# pixels do not stay white.
REFRESH_S = 0.05


def group_into_letters(pixels):
    """Return something like a strip, in which each "pixel" is one whole letter."""
    ranges = []
    start = 0
    for _letter, count in LETTERS:
        ranges.append((start, start + count))
        start += count
    return PixelMap(pixels, ranges)


def show_for(letters, seconds):
    """Use this in place of time.sleep(), so that the frames keep going out."""
    start = time.monotonic()
    frames = max(1, round(seconds / REFRESH_S))
    for frame in range(1, frames + 1):
        letters.show()
        # That took some time too, so go by the clock.
        elapsed = time.monotonic() - start
        if elapsed >= seconds:
            return
        time.sleep(max(0, seconds * frame / frames - elapsed))


def spell(letters):
    letters.fill(DARK)
    for index in range(len(letters)):
        letters[index] = COLOR
        show_for(letters, 0.5)


def blink(letters):
    for color in (DARK, COLOR, DARK, COLOR):
        letters.fill(color)
        show_for(letters, 0.4)


def main():
    # systemctl stop sends SIGTERM. Ending by sys.exit() lets the with block blank the LEDs.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())

    count = sum(count for _letter, count in LETTERS)
    # initial=0 ends the white at once.
    with f5led.F5LED(
        DEVICE, count, chip=CHIP, max_current_ma=MAX_CURRENT_MA, initial=0, auto_write=False
    ) as pixels:
        letters = group_into_letters(pixels)
        while True:
            spell(letters)
            show_for(letters, 5)
            blink(letters)


if __name__ == "__main__":
    main()
