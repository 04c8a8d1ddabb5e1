"""Red, green, blue, then dark. If the first is green, pass pixel_order=f5led.GRB."""

import time

import board

import f5led

# The data pin: D18 on a Raspberry Pi, GP0 on a Pico. On another board, name your own.
PIN = board.D18 if hasattr(board, "D18") else board.GP0

with f5led.F5LED(PIN, 8, chip=f5led.WS2812D_F5, brightness=0.25) as pixels:
    for color in ((255, 0, 0), (0, 255, 0), (0, 0, 255)):
        pixels.fill(color)
        time.sleep(0.45)
