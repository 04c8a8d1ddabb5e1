"""SPI on Linux: the kernel's device, its real clock, and USB adapters."""
