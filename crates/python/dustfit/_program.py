"""The `dustfit` command that pip installs."""

import os
import signal
import sys

from dustfit import _core


def main() -> int:
    # Python's own handler would only run once the command had ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _core.run_program(sys.argv, os.path.abspath(sys.argv[0]))
