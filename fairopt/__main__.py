"""Where the command starts. Nothing slow is imported until Ctrl-C can be caught."""

import sys


def main() -> None:
    try:
        from fairopt.cli import app

        app.main()
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
