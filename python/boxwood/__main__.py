"""The `boxwood` command."""

import os
import signal
import sys

from . import _native


def main() -> None:
    # Python's own handler would never run, and until the program has its own, Ctrl-C is to end the process.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # Without this variable, Wayland's library prints an error for each graphics driver that is opened.
    if sys.platform == "linux":
        os.environ.setdefault("XDG_RUNTIME_DIR", os.devnull)
    program = "boxwood" if __name__ == "__main__" else sys.argv[0]
    _native.main([program, *sys.argv[1:]])


if __name__ == "__main__":
    main()
