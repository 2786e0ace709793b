"""What only a real process shows: pipes, signals, terminals and locales."""

import json
import os
import signal
import subprocess
import sys
from contextlib import suppress

import pytest

import fairopt

COMMAND = [sys.executable, "-m", "fairopt"]
HIDE_CURSOR, SHOW_CURSOR = b"\x1b[?25l", b"\x1b[?25h"
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals and terminals")


def output(*arguments, stdin=None, **environment):
    done = subprocess.run(
        [*COMMAND, *arguments], input=stdin, capture_output=True, env=os.environ | environment
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.decode()


def test_the_version_is_printed():
    assert output("--version").split() == ["fairopt", fairopt.__version__]


def test_standard_input_is_read_and_an_ascii_terminal_gets_plain_letters():
    report = output("certify", "-", "--k", "1", stdin=b"1\n2\n3\n", PYTHONIOENCODING="ascii")
    assert "not optimal at eps = 0.125" in report


def test_a_draw_does_not_depend_on_the_hash_seed_or_the_locale():
    line = "schedule --sizes 5,1,8,2,2,13,3 --machines 3 --mechanism pareto --json --seed été"
    plain = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    first = output(*line.split(), PYTHONHASHSEED="1")
    assert first == output(*line.split(), PYTHONHASHSEED="2", **plain)
    assert json.loads(first)["seed"] == "été"


@posix_only
def test_a_closed_pipe_ends_quietly():
    line = [*COMMAND, "schedule", "--sizes", ",".join(["1"] * 5000)]
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


@posix_only
def test_a_closed_pipe_does_not_lose_the_certificate(tmp_path):
    (tmp_path / "costs.csv").write_text("0,1\n0,100\n")
    line = [*COMMAND, "solve", "assignment", "costs.csv", "--certificate", "proof.json"]
    unbuffered = os.environ | {"PYTHONUNBUFFERED": "1"}
    with subprocess.Popen(line, stdout=subprocess.PIPE, cwd=tmp_path, env=unbuffered) as process:
        process.stdout.close()
    assert (process.returncode, str(fairopt.check(tmp_path / "proof.json").cost)) == (141, "911/20")


@posix_only
def test_a_search_shows_progress_on_a_terminal_and_ctrl_c_ends_it_quietly(tmp_path):
    screen, terminal = os.openpty()
    sizes = ",".join(str(size * size % 997) for size in range(300))
    line = f"certify --sizes {sizes} --eps 0.01 --method columns --certificate proof.json"
    with subprocess.Popen(
        [*COMMAND, *line.split()],
        stderr=terminal,
        cwd=tmp_path,
        env=os.environ | {"TERM": "xterm"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(terminal)
        shown = b""
        while b"Round" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        with suppress(OSError):  # Linux ends a terminal's output with an error.
            while more := os.read(screen, 4096):
                shown += more
        assert process.wait() == 130
    assert b"Traceback" not in shown
    assert shown.rfind(SHOW_CURSOR) > shown.rfind(HIDE_CURSOR)
    assert list(tmp_path.iterdir()) == []
    os.close(screen)


@posix_only
@pytest.mark.parametrize("library", ["lazy_loader", "typer", "numpy"])
def test_ctrl_c_while_the_program_loads_ends_it_quietly(tmp_path, library):
    (tmp_path / "sitecustomize.py").write_text(
        "import signal, sys\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        f"sys.addaudithook(lambda event, details: event == 'import' and details[0] == {library!r}\n"
        "    and signal.raise_signal(signal.SIGINT))\n"
    )
    path = os.pathsep.join([str(tmp_path), *sys.path])
    line = [*COMMAND, "certify", "--sizes", "1,2"]
    done = subprocess.run(line, capture_output=True, env=os.environ | {"PYTHONPATH": path})
    assert (done.returncode, done.stdout, done.stderr) == (130, b"", b"")
