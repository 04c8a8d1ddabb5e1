"""A running dot for Linux, beside a task that changes its colour each second."""

import asyncio
import itertools

import board

import f5led

# Change these for your own LEDs.
PIN = board.D18 if hasattr(board, "D18") else None  # a PC has no pins
CHIP = f5led.WS2812D_F5
COUNT = 30


async def animate(pixels, settings):
    for place in itertools.cycle(range(len(pixels))):
        pixels.fill(0)
        pixels[place] = settings["color"]
        # show() waits for the wire. In a thread, it leaves the other tasks free meanwhile.
        await asyncio.to_thread(pixels.show)
        await asyncio.sleep(0.03)


async def change_color(settings):
    """Your own task goes here: a web server, a sensor or a socket."""
    for color in itertools.cycle([(255, 80, 0), (0, 255, 80), (0, 80, 255)]):
        await asyncio.sleep(1)
        settings["color"] = color


async def main():
    settings = {"color": (0, 80, 255)}
    with f5led.F5LED(PIN, COUNT, chip=CHIP, auto_write=False) as pixels:
        await asyncio.gather(animate(pixels, settings), change_color(settings))


if __name__ == "__main__":
    asyncio.run(main())
