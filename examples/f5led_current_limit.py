"""Thirty white pixels would draw 1380 mA. Dim them to 450, for a small supply."""

import time

import board

import f5led

# The data pin: D18 on a Raspberry Pi, GP0 on a Pico. On another board, name your own.
PIN = board.D18 if hasattr(board, "D18") else board.GP0

with f5led.F5LED(PIN, 30, chip=f5led.WS2812D_F5, max_current_ma=450) as pixels:
    for i in range(len(pixels)):
        pixels[i] = (255, 255, 255)
        print(f"{i + 1} lit: {round(pixels.current_ma)} mA")
        time.sleep(0.05)
