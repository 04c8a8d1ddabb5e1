"""``python -m f5led``."""

import sys

from f5led.cli import main

if __name__ == "__main__":
    sys.exit(main())
