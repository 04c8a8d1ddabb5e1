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
LETTERS = [("O", 8), ("P", 7), ("E", 9), ("N", 9)]  # each one with its number of pixels
COLOR = (255, 80, 0)
DARK = (0, 0, 0)

# A YX1903B is white from power-on until its first frame, and its supply may come up after this
# program has started. So the sign sends a frame this often, even while nothing changes.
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
    for _ in range(max(1, round(seconds / REFRESH_S))):
        letters.show()
        time.sleep(REFRESH_S)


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
    with f5led.F5LED(DEVICE, count, chip=f5led.YX1903B, initial=0, auto_write=False) as pixels:
        letters = group_into_letters(pixels)
        while True:
            spell(letters)
            show_for(letters, 5)
            blink(letters)


main()
