"""Levels between the whole ones. A board loads this only for ``dither=True``."""
