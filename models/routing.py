"""`fairopt solve routing`, on commute.txt unless a file is named."""

from pathlib import Path

from fairopt.cli.app import main

if __name__ == "__main__":
    main("solve", "routing", files=[str(Path(__file__).with_name("commute.txt"))])
