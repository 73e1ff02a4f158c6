"""Pins the numerical libraries to one thread, which must happen before NumPy loads."""

import os

from .threads import ONE_THREAD

if __name__ == "__main__":
    os.environ.update(ONE_THREAD)

    from .command import main

    main()
