"""A night light that fades out over a minute, and stays orange to the end."""

import board

import f5led

# The data pin: D18 on a Raspberry Pi, GP0 on a Pico. On another board, name your own.
PIN = board.D18 if hasattr(board, "D18") else board.GP0
STEPS = 300

with f5led.F5LED(PIN, 8, chip=f5led.WS2812D_F5, gamma=2.8, brightness=0.1, dither=True) as pixels:
    pixels.fill((255, 80, 0))
    for step in range(STEPS, 0, -1):
        pixels.brightness = 0.1 * (step / STEPS) ** 2
        pixels.hold(60 / STEPS)  # in place of time.sleep()
