"""A moving rainbow, sent a whole frame at a time."""

import time

import board
from rainbowio import colorwheel

import f5led

# The data pin: D18 on a Raspberry Pi, GP0 on a Pico. On another board, name your own.
PIN = board.D18 if hasattr(board, "D18") else board.GP0
CHIP = f5led.WS2812D_F5
COUNT = 24

with f5led.F5LED(PIN, COUNT, chip=CHIP, brightness=0.5, auto_write=False) as pixels:
    while True:
        for turn in range(0, 256, 4):
            hues = [(turn + i * 256 // COUNT) % 256 for i in range(COUNT)]
            pixels[:] = [colorwheel(hue) for hue in hues]
            pixels.show()
            time.sleep(0.03)
