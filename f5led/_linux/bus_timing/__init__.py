"""Finds the clock that an SPI bus really makes, which Linux does not report."""
