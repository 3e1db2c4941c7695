"""The `rhetor` command."""

import signal
import sys

from . import _native


def main() -> None:
    # Python's handler would defer Ctrl-C until the native command had finished. A background job
    # inherits an ignored SIGINT in place of that handler, and keeps it.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.main(["rhetor", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
