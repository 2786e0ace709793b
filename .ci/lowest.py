"""Print pip constraints that pin each dependency to the lowest version that it declares."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
for requirement in [*project["dependencies"], *project["optional-dependencies"]["dev"]]:
    declared = re.match(r"([\w-]+)(?:\[\w+\])?[>=]=([\d.]+)", requirement)
    if declared is None:
        raise SystemExit(f"{requirement} declares no lowest version.")
    if not requirement.startswith("types-"):  # Stubs play no part in the tests.
        print(f"{declared[1]}=={declared[2]}")
