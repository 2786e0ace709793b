import doctest
import re
import shlex
import shutil

import pytest
from typer.testing import CliRunner

import fairopt
from fairopt.cli.app import app_with
from tests.reference import ROOT

app = app_with()
PAGES = [ROOT / "README.md", ROOT / "models" / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
PROBLEMS = [
    f"docs/problems/{n}.md" for n in ("assignment", "matching", "kidney", "flow", "routing")
]


@pytest.fixture(autouse=True)
def checkout(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "models", tmp_path / "models")
    monkeypatch.chdir(tmp_path)


def read(name):
    return (ROOT / name).read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        "docs/commands.md",
        "docs/draws.md",
        "docs/rotas.md",
        "docs/sweeps.md",
        "docs/outputs.md",
        "docs/tutorials/prove-a-rule.md",
        *PROBLEMS,
    ],
)
def test_each_command_prints_what_the_page_shows(page):
    blocks = "".join(re.findall(r"```console\n(.*?)```", read(page), re.DOTALL))
    examples = re.findall(r"^\$ fairopt (.*)\n((?:(?!\$ ).*\n)*)", blocks, re.MULTILINE)
    assert examples
    for line, shown in examples:
        result = CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)
        assert result.exit_code == 0
        assert result.stdout.split() == shown.split()


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        "docs/python.md",
        "docs/rotas.md",
        "docs/sweeps.md",
        "docs/outputs.md",
        "docs/your-own-mechanism.md",
        "docs/tutorials/prove-a-rule.md",
        "docs/your-own-problem.md",
        "docs/problems/README.md",
        *PROBLEMS,
    ],
)
def test_the_python_examples_run(page):
    text = read(page).replace("```", "")
    examples = doctest.DocTestParser().get_doctest(text, {}, page, page, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert attempted > failed == 0


def test_every_public_name_and_flag_is_documented():
    assert [name for name in fairopt.__all__ if f"`{name}" not in read("docs/python.md")] == []
    for command in app.registered_commands:
        usage = CliRunner().invoke(app, [command.name, "--help"]).stdout
        flags = re.findall(r"^  (--[a-z-]+)", usage, re.MULTILINE)
        assert flags
        assert [flag for flag in flags if flag not in read("docs/commands.md")] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
