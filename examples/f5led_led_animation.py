"""A comet from adafruit_led_animation.

Install that first: pip install adafruit-circuitpython-led-animation, or on a board,
circup install adafruit_led_animation.
"""

import board
from adafruit_led_animation.animation.comet import Comet

import f5led

# The data pin: D18 on a Raspberry Pi, GP0 on a Pico. On another board, name your own.
PIN = board.D18 if hasattr(board, "D18") else board.GP0

with f5led.F5LED(PIN, 24, chip=f5led.SMD_5MA, auto_write=False) as pixels:
    comet = Comet(pixels, speed=0.03, color=(255, 0, 80), tail_length=8, bounce=True)
    while True:
        comet.animate()
