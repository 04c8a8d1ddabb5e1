"""What every CPython needs, on any computer.

That is faster versions of a board's buffer, correction and SPI encoding, and the handling of
threads, forks and signals.
"""
