"""Three kinds of pixel on one wire, all the same orange."""

import time

import board

import f5led

PIN = board.D18  # on a microcontroller, any free pin
CHAIN = [
    (f5led.YF923_F5, 4),
    (f5led.YX1903B, 2),
    (f5led.WS2812D_F5.replace(order="GRB"), 6),  # stands in for a green-first strip
]

with f5led.F5LED(PIN, 12, chip=CHAIN, initial=0) as pixels:
    pixels.fill((255, 80, 0))
    time.sleep(1)
