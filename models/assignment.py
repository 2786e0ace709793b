"""`fairopt solve assignment`, on four-tasks.csv unless a file is named."""

from pathlib import Path

from fairopt.cli.app import main

if __name__ == "__main__":
    main("solve", "assignment", files=[str(Path(__file__).with_name("four-tasks.csv"))])
