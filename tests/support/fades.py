"""A dozen ordinary fades, for pixels called ``p``. Each starts from black, with floats."""

FADES = [
    "for i in range(256): p.fill((255 * i / 255, 0, 0))",
    "for i in range(100): p.fill((255 * (i / 99) ** 2.2,) * 3)",
    "for i in range(60): p.fill((0, 0, 255 * math.sin(math.pi * i / 120) ** 2))",
    "for i in range(60): p.fill((127.5 * (1 - math.cos(i / 20)), 0, 0))",
    "for i in range(40): p.fill((0.1 * 1.2**i, 0.03 * 1.2**i, 0))",
    "for i in range(30): p.fill([255 * c for c in colorsys.hsv_to_rgb(0.1, 1, i / 300)])",
    "for i in range(len(p)): p[i] = (i / 2, 0, 0)",
    "for i in range(30): p[:] = [(j * i / 40, 0, 0) for j in range(len(p))]",
    "for i in range(30): p[:] = numpy.full((len(p), 3), i / 4)",
    "for i in range(30): p[:] = numpy.linspace((0, 0, 0), (i / 3, 0, 0), len(p))",
    "for i in range(30): p[:] = [i / 10] * (3 * len(p))",
    "x = 0\nfor i in range(30): x += (40 - x) * 0.01; p.fill((x, x, x))",
]
