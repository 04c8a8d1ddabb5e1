"""Bench tools over the driver. Each module without an underscore is one tool's front door.

``plan`` and ``check`` are public. The others serve the command line, and may change.
"""

__all__ = ()
