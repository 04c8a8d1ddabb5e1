"""The pins of a Pi 5, which are driven by the PIO of its RP1 chip."""
