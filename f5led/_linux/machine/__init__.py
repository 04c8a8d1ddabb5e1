"""Facts about this computer, from the kernel and from its files. Nothing here drives a pin."""
