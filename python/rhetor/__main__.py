"""The `rhetor` command."""

import signal
import sys

from . import _native


def main() -> None:
    # Python's own handler would only take note of Ctrl-C until the command had finished. A background job has none.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.main(["rhetor", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
