"""Mutation testing: `python -m tests.checker.mutate [WORD …]`, on a system with `fork`.

Each mutant is the checker, or the verdict logic, with one small change. The tests of this folder
must fail on it, or survivors.txt must say why they cannot. Words select the mutants whose
descriptions hold one of them. The status is 1 if a survivor is unexplained.

mutmut skips decorated functions and classes, which hold the core of the argument, and cosmic-ray
starts Python again for each mutant. Here the tests are collected once, and each mutant is a fork.
"""

import ast
import copy
import gc
import importlib
import json
import os
import resource
import signal
import sys
import tempfile
from inspect import signature
from pathlib import Path

import pytest

from fairopt import checker

OPERATORS = {ast.Lt: ast.LtE, ast.LtE: ast.Lt, ast.Gt: ast.GtE, ast.GtE: ast.Gt}
OPERATORS |= {ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Add, ast.Div: ast.Mult}
NAMES = {"min": "max", "max": "min", "sum": "max", "any": "all", "all": "any", "sorted": "list"}
FIELDS = {"cost": "lower_bound", "eps": "eps_lower_bound", "ranked": "jobs", "longest": "shortest"}
FIELDS |= {"lower_bound": "cost", "eps_lower_bound": "eps", "shortest": "longest"}


def changed(node, **fields):
    node = copy.copy(node)
    vars(node).update(fields)
    return node


def variants(node):
    match node:
        case ast.Expr(ast.Call()) | ast.AugAssign():
            yield ast.Pass()
        case ast.Compare(ops=operators):
            for place, operator in enumerate(operators):
                swaps = [ast.LtE, ast.GtE] if isinstance(operator, ast.Eq) else []
                for swap in filter(None, [OPERATORS.get(type(operator)), *swaps]):
                    yield changed(node, ops=[*operators[:place], swap(), *operators[place + 1 :]])
            yield from (ast.Constant(True), ast.Constant(False))
        case ast.BinOp(left, operator, right):
            yield from (left, right)
            if type(operator) in OPERATORS:
                yield changed(node, op=OPERATORS[type(operator)]())
        case ast.BoolOp(values=values):
            for place in range(len(values)):
                rest = values[:place] + values[place + 1 :]
                yield changed(node, values=rest) if len(rest) > 1 else rest[0]
        case ast.UnaryOp(operand=operand):
            yield operand
        case ast.Constant(int(value)):
            yield from (ast.Constant(value + 1), ast.Constant(value - 1))
        case ast.Name(name, ast.Load()) if name in NAMES:
            yield changed(node, id=NAMES[name])
        case ast.Attribute(attr=field, ctx=ast.Load()) if field in FIELDS:
            yield changed(node, attr=FIELDS[field])


def is_exempt(node):
    """Messages, limits and estimates of work decide no verdict. Each payment is still removed."""
    match node:
        case ast.Call(ast.Attribute(attr="spend")) | ast.JoinedStr():
            return True
        case ast.ClassDef("Budget" | "WorkLimit") | ast.FunctionDef("words"):
            return True
        case ast.Assign([ast.Name(name)]) if name.startswith(("MAX_", "width", "products")):
            return True
        case ast.keyword("strict" | "frozen") | ast.arguments():
            return True
    return False


def mutants(node, lines, scope=""):
    """Change the tree in place, and yield a description of each change before undoing it."""
    scope = node.name if isinstance(node, ast.FunctionDef) else scope
    for field, value in ast.iter_fields(node):
        holder = value if isinstance(value, list) else vars(node)
        for key in range(len(value)) if holder is value else [field]:
            child = holder[key]
            if not isinstance(child, ast.AST) or is_exempt(child):
                continue
            if field in ("annotation", "returns"):
                continue
            for variant in variants(child):
                holder[key] = ast.copy_location(variant, child)
                line = lines[child.lineno - 1].split("  #")[0].strip()
                old, new = (ast.unparse(part)[:60] for part in (child, variant))
                yield f"{scope or 'module'}: {line} :: {old} -> {new}"
            holder[key] = child
            yield from mutants(child, lines, scope)


def install(module, tree):
    """Run the mutant as the module, and point whatever imported from it at the new objects."""
    before = dict(vars(module))
    exec(compile(ast.fix_missing_locations(tree), module.__file__, "exec"), vars(module))
    for other in [m for name, m in sys.modules.items() if name.startswith("fairopt")]:
        for name in vars(other).keys() & before.keys():
            if vars(other)[name] is before[name]:
                vars(other)[name] = vars(module)[name]


def first_failure(tests, module, tree):
    """The place of a test that fails on the mutant, or None. A crash or a hang counts as 0."""
    reader, writer = os.pipe()
    if not (child := os.fork()):
        try:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9,) * 2)
            signal.setitimer(signal.ITIMER_PROF, 15)
            install(module, tree)
            for place, test in enumerate(tests):
                following = tests[place + 1] if place + 1 < len(tests) else None
                test.ihook.pytest_runtest_protocol(item=test, nextitem=following)
                if test.session.testsfailed:
                    os.write(writer, b"%d" % place)
                    break
            else:
                os.write(writer, b"survived")
        finally:
            os._exit(0)
    os.close(writer)
    os.waitpid(child, 0)
    with os.fdopen(reader) as pipe:
        answer = pipe.read()
    return None if answer == "survived" else int(answer or 0)


def replaying(test):
    """Hypothesis and brute force take ten times as long as the checker. So run them once, and
    require every mutant to accept and reject the same certificates."""
    accepted, rejected = set(), set()

    def record(certificate):
        text = json.dumps(certificate)
        rejected.add(text)
        claim = checker.check_document(json.loads(text), len(text))
        rejected.remove(text)
        accepted.add(text)
        return claim

    def replay(check):
        for text in accepted:
            checker.check_document(json.loads(text), len(text))
        for text in rejected:
            with pytest.raises(checker.CertificateError):
                checker.check_document(json.loads(text), len(text))

    test.obj(check=record)
    test.obj = replay


class Mutation:
    """A pytest plugin that runs the collected tests once for each mutant."""

    def __init__(self, folder, modules, words):
        self.modules = modules
        self.words, self.tried, self.survivors = words or [""], 0, []
        lines = (folder / "survivors.txt").read_text(encoding="utf-8").splitlines()
        self.explained = {line.strip() for line in lines if line.startswith(" ")}

    def pytest_runtest_makereport(self, item, call):
        """Describing a failure would take longer than finding it."""
        if call.excinfo:
            call.excinfo.getrepr = item.repr_failure = lambda *_, **__: ""

    def pytest_runtestloop(self, session):
        tests = list(session.items)
        for test in tests:
            if hasattr(test.obj, "hypothesis") and list(signature(test.obj).parameters) == [
                "check"
            ]:
                replaying(test)
        gc.freeze()
        for module in map(importlib.import_module, self.modules):
            source = Path(module.__file__).read_text(encoding="utf-8")
            tree = ast.parse(source)
            assert first_failure(tests, module, tree) is None, "the tests fail with no change"
            for description in mutants(tree, source.splitlines()):
                if any(word in description for word in self.words):
                    self.attempt(description, tests, first_failure(tests, module, tree))
        session.testsfailed = len(set(self.survivors) - self.explained)
        print(f"{self.tried} mutants, {len(self.survivors)} survivors,", end=" ")
        print(f"{session.testsfailed} unexplained")
        return True

    def attempt(self, description, tests, killer):
        self.tried += 1
        if killer is not None:
            tests.insert(0, tests.pop(killer))  # It is likely to kill the next one too.
            return
        self.survivors.append(description)
        if description not in self.explained:
            print(f"  {description}", flush=True)


def main(script, modules, quick):
    """Mutate these modules against the tests beside `script` that the expression `quick` picks."""
    here = Path(script).parent
    with tempfile.TemporaryDirectory() as folder:
        options = [str(here), "--tb=no", "--capture=sys", "-k", quick, f"--basetemp={folder}/runs"]
        sys.exit(pytest.main(options, plugins=[Mutation(here, modules, sys.argv[1:])]))


if __name__ == "__main__":
    quick = "not changed and not limits_of_its_input and not nothing_installed"
    main(__file__, ["fairopt.checker", "fairopt.verify.verdicts"], quick)
