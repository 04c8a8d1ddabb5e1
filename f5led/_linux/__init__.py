"""This machine and its outputs."""
