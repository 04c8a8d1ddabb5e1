"""Facts with no I/O: the datasheets' tables, each platform's pulses, and judging widths."""
