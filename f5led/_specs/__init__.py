"""The figures of the datasheets and of the platforms, and how to compare them. No I/O."""
