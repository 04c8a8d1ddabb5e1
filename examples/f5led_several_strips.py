"""Two strips with exact pulses, sent while the program draws the next frame."""

import time

import board

import f5led

# A Pico can drive eight strips like this, a Pi 5 four, and a Pi 1-4 these two.
PINS = (board.D18, board.D13) if hasattr(board, "D18") else (board.GP0, board.GP1)
COLORS = ((255, 80, 0), (0, 80, 255))
CHIP = f5led.YF923_F5
COUNT = 16

strips = []
for pin in PINS:
    pixels = f5led.F5LED(pin, COUNT, chip=CHIP, exact=True, background=True, auto_write=False)
    strips.append(pixels)

try:
    while True:
        for i in range(COUNT):
            for pixels, color in zip(strips, COLORS):
                pixels.fill(0)
                pixels[i] = color
                pixels.show()
            time.sleep(0.05)
finally:
    for pixels in strips:
        pixels.deinit()
