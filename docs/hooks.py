"""What MkDocs adds to the pages: the reference, from the docstrings and the commands' help."""

import re
from pathlib import Path
from typing import Any

from typer.testing import CliRunner

import fairopt
from fairopt.cli.app import COMMANDS, app_with

_RETURNED = [
    "fairopt.verify.job_certification.JobMechanism",
    "fairopt.verify.job_certification.JobOptimum",
    "fairopt.verify.problem_certification.ProblemMechanism",
    "fairopt.verify.allocation.AllocationSolution",
    "fairopt.lp.problem.Progress",
]
"""Types that results hold, and that nobody needs to import."""


def on_page_markdown(markdown: str, page: Any, config: Any, **_: Any) -> str:
    generators = {"commands.md": _commands, "python.md": _python}
    if generate := generators.get(page.file.src_uri):
        markdown += generate()

    def within_site(link: re.Match[str]) -> str:
        """A link to a file of the repository, which the site lacks, becomes that file's path."""
        docs = Path(config.docs_dir)
        target = (Path(page.file.abs_src_path).parent / link[2]).resolve()
        if target.is_relative_to(docs) or not target.exists():
            return link[0]
        path = target.relative_to(docs.parent).as_posix()
        return f"`{path}`" if link[1].strip("`") in path else f"{link[1]} (`{path}`)"

    return re.sub(r"\[([^\]]+)\]\((\.\./[^)#]+)[^)]*\)", within_site, markdown)


def _commands() -> str:
    sections = ["\n## Every flag"]
    for name in COMMANDS:
        usage = CliRunner().invoke(app_with(), [name, "--help"], prog_name="fairopt").stdout
        sections.append(f"### `fairopt {name}`\n\n```text\n{usage}```")
    return "\n\n".join(sections)


def _python() -> str:
    public = [getattr(fairopt, name) for name in fairopt.__all__]  # type: ignore[attr-defined]
    problems = [getattr(fairopt.problems, name) for name in dir(fairopt.problems)]

    def paths(items: list[Any], *, classes: bool) -> list[str]:
        chosen = (item for item in items if callable(item) and isinstance(item, type) == classes)
        return [f"{item.__module__}.{item.__name__}" for item in chosen]

    sections = {
        "Functions": paths(public, classes=False),
        "Classes": paths(public, classes=True),
        "`fairopt.problems`": paths(problems, classes=True),
        "Parts of results": _RETURNED,
    }
    return "".join(
        f"\n## {title}\n\n" + "".join(f"::: {path}\n\n" for path in listed)
        for title, listed in sections.items()
    )
