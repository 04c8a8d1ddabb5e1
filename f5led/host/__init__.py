"""What runs on CPython alone. ``f5led.host.plan`` and ``f5led.host.check`` are public."""

__all__ = ()
