"""Scrolls text over a zigzag matrix. Usage: f5led_matrix_text.py [TEXT]"""

import sys
import time

import board
from PIL import Image, ImageDraw, ImageFont

import f5led

WIDTH, HEIGHT = 32, 8
CHIP = f5led.WS2812D_F5
TEXT = " ".join(sys.argv[1:]).upper() or "HELLO F5LED"  # capitals fit in 8 rows

# Draw the text once, on a banner with a dark screenful at each end. The font is Pillow's own.
font = ImageFont.load_default()
top, length = font.getbbox("H")[1], font.getbbox(TEXT, mode="1")[2]
banner = Image.new("RGB", (WIDTH + length + WIDTH, HEIGHT))
draw = ImageDraw.Draw(banner)
draw.fontmode = "1"  # each pixel is on or off
draw.text((WIDTH, -top), TEXT, font=font, fill=(255, 80, 0))

# Where each LED is. The wire starts at the top left, and every other row runs backwards.
PLACES = [(x if y % 2 == 0 else WIDTH - 1 - x, y) for y in range(HEIGHT) for x in range(WIDTH)]

# initial=0 ends a YX1903B's white.
with f5led.F5LED(board.D18, len(PLACES), chip=CHIP, max_current_ma=2000, initial=0) as pixels:
    while True:
        for left in range(1, WIDTH + length):
            pixels[:] = [banner.getpixel((left + x, y)) for x, y in PLACES]
            time.sleep(0.06)
