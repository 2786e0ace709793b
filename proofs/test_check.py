"""`proofs/check` fails on each kind of fault. These tests need Lean: run `pytest proofs`."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
OPEN_CLAIM = "import Statements\ndef Claim.Open : Prop := 1 = 2\n"
UNCHECKED = """\
import Lean
open Lean in
set_option debug.skipKernelTC true in
run_meta addDecl (.thmDecl
  { name := `forged, levelParams := [], type := mkConst ``False, value := mkConst ``True.intro })
"""


@pytest.fixture
def proofs(tmp_path):
    """A copy of the proofs, with what has been built of them, beside the reference values."""
    (tmp_path / "tests").mkdir()
    shutil.copy(ROOT / "tests" / "reference.json", tmp_path / "tests")
    return shutil.copytree(ROOT / "proofs", tmp_path / "proofs")


def check(proofs):
    return subprocess.run([proofs / "check"], capture_output=True, text=True)


def failure(proofs):
    done = check(proofs)
    assert done.returncode != 0
    return done.stdout + done.stderr


def test_the_docs_name_just_the_claims_that_are_proved():
    done = check(ROOT / "proofs")
    page = (ROOT / "docs" / "mathematics.md").read_text(encoding="utf-8")
    assert done.returncode == 0
    assert set(re.findall(r"Proved: (\S+)", done.stdout)) == set(re.findall(r"Claim\.\w+", page))


FAULTS = {
    "sorry": ("example : 1 = 2 := by sorry", "may not be left open"),
    "native_decide": ("example : 1 < 2 := by native_decide", "compiled code"),
    "decide +native": ("example : 1 < 2 := by decide +native", "compiled code"),
    "a hidden sorry": (
        "set_option warningAsError false\ntheorem hidden : 1 = 2 := sorryAx _ false",
        "hidden rests on the axiom sorryAx",
    ),
    "a hidden native_decide": (
        "theorem fast : 1 < 2 := by decide (config := { native := true })",
        "fast rests on the axiom",
    ),
    "an axiom": ("axiom wish : 1 = 2", "rests on the axiom wish"),
    "a wrong proof": ("theorem wrong : 1 = 2 := rfl", "build failed"),
    "no proof": (OPEN_CLAIM, "Claim.Open has no theorem Proof.Open"),
    "another type": (
        OPEN_CLAIM + "theorem Proof.Open (h : False) : Claim.Open := h.elim",
        "Proof.Open must have the type Claim.Open",
    ),
    "no kernel": (UNCHECKED, "declaration type mismatch, 'forged'"),
}


@pytest.mark.parametrize(("source", "message"), FAULTS.values(), ids=FAULTS)
def test_a_fault_in_any_proof_file_fails_the_check(proofs, source, message):
    (proofs / "Proofs" / "Fault.lean").write_text(source, encoding="utf-8")
    assert message in failure(proofs)


@pytest.mark.parametrize("value", ["335/32", "1351/40"], ids=["plain", "weighted"])
def test_a_reference_value_that_differs_fails_the_check(proofs, value):
    reference = proofs.parent / "tests" / "reference.json"
    text = reference.read_text(encoding="utf-8")
    reference.write_text(text.replace(value, "11"), encoding="utf-8")
    assert f"Lean's closed form gives {value} for" in failure(proofs)


def test_without_lean_the_check_says_how_to_get_it(proofs, tmp_path, monkeypatch):
    for program in ("bash", "dirname", "sed"):
        (tmp_path / program).symlink_to(shutil.which(program))
    monkeypatch.setenv("PATH", str(tmp_path))
    assert "lean is not on PATH.\nInstall it with" in failure(proofs)
