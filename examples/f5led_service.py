"""A lamp for Linux that goes dark when its service is stopped."""

import signal
import sys
import time

import board

import f5led

# systemctl stop sends SIGTERM, which would end Python at once and leave the LEDs lit.
signal.signal(signal.SIGTERM, lambda *_: sys.exit())

with f5led.F5LED(board.D18, 8, chip=f5led.WS2812D_F5) as pixels:
    while True:
        pixels.fill((255, 140, 40))
        time.sleep(0.25)  # then send it again, in case the LEDs' supply came up late
