"""Three kinds of pixel on one wire, all the same orange."""

import time

import board

import f5led

# The data pin: D18 on a Raspberry Pi, GP0 on a Pico. On another board, name your own.
PIN = board.D18 if hasattr(board, "D18") else board.GP0
CHAIN = [
    (f5led.YF923_F5, 4),
    (f5led.YX1903B, 2),
    (f5led.WS2812B, 6),  # an ordinary strip, which takes green first
]

with f5led.F5LED(PIN, 12, chip=CHAIN, initial=0) as pixels:
    for _ in range(4):  # more than once, in case the LEDs' supply comes up late
        pixels.fill((255, 80, 0))
        time.sleep(0.25)
