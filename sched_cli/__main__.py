"""Starts the command."""

import gc
import sys


def main() -> None:
    gc.set_threshold(0)  # imports leave little garbage, and searching for it slows the start; the command sets its own
    try:
        from sched_cli.cli.main import main as run
    except KeyboardInterrupt:
        sys.exit(130)
    run()


if __name__ == "__main__":
    main()
