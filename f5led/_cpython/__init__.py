"""CPython's whole-buffer versions of the board's stages, and its threads, fork and signals."""
