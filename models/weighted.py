"""`fairopt certify --mechanism optimal --weight weight`, on builds.csv unless a file is named."""

from pathlib import Path

from fairopt.cli.app import main

if __name__ == "__main__":
    example = str(Path(__file__).with_name("builds.csv"))
    main("certify", jobs=example, mechanism="optimal", weight="weight")
