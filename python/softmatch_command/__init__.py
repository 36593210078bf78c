"""The `softmatch` command of the wheel: the native command line, run in this process.

It stands outside the package `softmatch`, whose import would load NumPy and SciPy, and would make
messages name keywords in place of flags.
"""

import os
import signal
import sys
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec


def main() -> int:
    """Runs the command in `sys.argv`, and returns its exit code."""
    # Python's handler would only act once the command has ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # Without this, Mesa prints an error where there is no desktop session.
    if sys.platform == "linux" and not os.environ.get("XDG_RUNTIME_DIR"):
        os.environ["XDG_RUNTIME_DIR"] = "/nonexistent"

    package = find_spec("softmatch")
    spec = package and PathFinder.find_spec("softmatch._native", package.submodule_search_locations)
    if spec is None or spec.loader is None:
        sys.exit("error: softmatch's native module is missing; install the package again")
    native = module_from_spec(spec)
    spec.loader.exec_module(native)
    return int(native.command(["softmatch", *sys.argv[1:]]))
