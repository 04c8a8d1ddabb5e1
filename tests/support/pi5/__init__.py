"""A model of a Pi 5's PIO and its kernel driver, and an emulator that runs real wheels over it.

``support.native`` puts the same model beneath the quick tests.
"""
