"""A running dot over SPI. The data goes to MOSI: pin 19 on a Jetson or a Pi."""

import time

import board
import busio

import f5led

# A Pico has no board.SPI(). There, GP2 is the unused clock and GP3 is MOSI.
BUS = board.SPI() if hasattr(board, "SPI") else busio.SPI(board.GP2, board.GP3)

with f5led.F5LED(BUS, 16, chip=f5led.WS2812D_F5, auto_write=False) as pixels:
    while True:
        for i in range(len(pixels)):
            pixels.fill(0)
            pixels[i] = (0, 80, 255)
            pixels.show()
            time.sleep(0.05)
