"""Holds a channel's edges against a chip: what they are, what they carry, and what is wrong."""
