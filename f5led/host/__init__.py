"""The work behind the commands. Each folder holds one command's, with its private files.

``plan`` and ``check`` are public. The others serve the command line, and may change.
"""

__all__ = ()
