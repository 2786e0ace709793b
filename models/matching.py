"""`fairopt solve matching`, on roommates.txt unless a file is named."""

from pathlib import Path

from fairopt.cli.app import main

if __name__ == "__main__":
    main("solve", "matching", files=[str(Path(__file__).with_name("roommates.txt"))])
