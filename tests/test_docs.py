import doctest
import re
import shlex
import shutil

import pytest
import typer
from typer.testing import CliRunner

import fairopt
from fairopt.cli.app import app_with
from tests.reference import ROOT

app = app_with()
PAGES = [ROOT / "README.md", ROOT / "models" / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def pages_with(text):
    return [str(page.relative_to(ROOT)) for page in PAGES if text in page.read_text("utf-8")]


@pytest.fixture(autouse=True)
def checkout(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "models", tmp_path / "models")
    monkeypatch.chdir(tmp_path)


def read(name):
    return (ROOT / name).read_text(encoding="utf-8")


@pytest.mark.parametrize("page", pages_with("\n$ fairopt "))
def test_each_command_prints_what_the_page_shows(page):
    blocks = "".join(re.findall(r"```console\n(.*?)```", read(page), re.DOTALL))
    examples = re.findall(r"^\$ fairopt (.*)\n((?:(?!\$ ).*\n)*)", blocks, re.MULTILINE)
    assert examples
    for line, shown in examples:
        result = CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)
        assert result.exit_code == 0
        assert result.stdout.split() == shown.split()


@pytest.mark.parametrize("page", pages_with("\n>>> "))
def test_the_python_examples_run(page):
    text = read(page).replace("```", "")
    examples = doctest.DocTestParser().get_doctest(text, {}, page, page, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert attempted > failed == 0


def test_the_readmes_first_answer_is_how_its_command_begins():
    readme = read("README.md")
    command = re.search(r"bin/fairopt (.*)", readme)[1]
    shown = re.search(r"```text\n(.*?)```", readme, re.DOTALL)[1]
    assert CliRunner().invoke(app, command).stdout.startswith(shown)


def test_every_public_name_and_flag_has_a_text_for_the_reference():
    public = [getattr(fairopt, name) for name in fairopt.__all__]
    public += [getattr(fairopt.problems, name) for name in dir(fairopt.problems)]
    # A dataclass without a docstring gets its signature as one.
    bare = [item for item in public if (item.__doc__ or "").split("(")[0] in ("", item.__name__)]
    assert bare == []
    commands = typer.main.get_command(app).commands.values()
    flags = [flag for each in commands for flag in each.params if flag.opts[0].startswith("-")]
    assert len(flags) > 100
    assert [flag.name for flag in flags if not flag.help] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
