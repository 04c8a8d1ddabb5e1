"""A running dot over SPI. Wire the data to MOSI: header pin 19 on a Jetson or a Pi."""

import time

import board

import f5led

# On Linux, "/dev/spidev0.0" in place of board.SPI() needs no GPIO library.
with f5led.F5LED(board.SPI(), 16, chip=f5led.WS2812D_F5, auto_write=False) as pixels:
    while True:
        for i in range(len(pixels)):
            pixels.fill(0)
            pixels[i] = (0, 80, 255)
            pixels.show()
            time.sleep(0.05)
