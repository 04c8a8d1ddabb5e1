"""A YX1903B is white until its first frame. End that, fade up and stay lit."""

import time

import board

import f5led

# The data pin: D18 on a Raspberry Pi, GP0 on a Pico. On another board, name your own.
PIN = board.D18 if hasattr(board, "D18") else board.GP0

pixels = f5led.F5LED(PIN, 12, chip=f5led.YX1903B, initial=0, gamma=2.2)
for level in range(15, 256, 15):
    pixels.fill((level, level * 3 // 4, level // 3))
    time.sleep(0.03)
pixels.deinit(blank=False)
