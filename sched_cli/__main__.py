"""Starts the command."""

import sys


def main() -> None:
    try:
        from sched_cli.cli.main import main as run
    except KeyboardInterrupt:
        sys.exit(130)
    run()


if __name__ == "__main__":
    main()
