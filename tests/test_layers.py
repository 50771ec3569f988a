"""Imports run one way: no cycle among modules, and no layer reaches up into another."""

import ast
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
# From the top down. A part may import those after it, and none beside it on its own line.
LAYERS = {
    "lgp_addin": """
        __main__
        cli
        commands
        install
        hosts
        actions
        updating
        template functions
        importing report
        reading xlsx
        errors
        spreadsheet
    """,
    "lgp_addin.reading": """
        inputs
        variants
        assembly cross_checks results
        holdings
        risk_data
        plausibility currencies
        history
        ranges
        settings
        cells
        diagnostics
    """,
    "lgp_engine": """
        analysis trades checkpoint
        method
        goals audit
        solver
        solution
        problem
        outlook
        risk market judgments
        objective
        data
        measures goal options
        settings flows
        numbers
        units arrays
        labels notes
        tolerances errors version clock
    """,
}


@cache
def modules():
    files = {
        ".".join(file.relative_to(root.parent).with_suffix("").parts): file
        for root in (ROOT / "lgp_engine", ROOT / "addin/lgp_addin")
        for file in root.rglob("*.py")
    }
    return {name.removesuffix(".__init__"): file for name, file in files.items()}


@cache
def imports(module):
    """Return what a module imports of ours, also inside functions and for annotations."""
    found = set()
    for node in ast.walk(ast.parse(modules()[module].read_text("utf-8"))):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and not node.level:
            inner = (f"{node.module}.{alias.name}" for alias in node.names)
            found |= {name if name in modules() else node.module for name in inner}
    return found & modules().keys() - {module}


def part(module, package):
    inside = module.startswith(f"{package}.")
    return module.removeprefix(f"{package}.").split(".")[0] if inside else None


def test_no_modules_import_each_other_in_a_circle():
    order = list(TopologicalSorter({name: imports(name) for name in modules()}).static_order())
    assert order.index("lgp_engine.solver.solve") < order.index("lgp_addin.cli")


@pytest.mark.parametrize("package", LAYERS)
def test_no_layer_imports_one_above_or_beside_it(package):
    lines = LAYERS[package].splitlines()
    depth = {name: at for at, line in enumerate(lines) for name in line.split()}
    assert {part(module, package) for module in modules()} - {None} == set(depth)
    upward = [
        f"{module} imports {imported}"
        for module in modules()
        for imported in imports(module)
        if (own := part(module, package)) and (other := part(imported, package))
        if own != other and depth[other] <= depth[own]
    ]
    assert upward == []


def test_the_engine_knows_nothing_of_the_add_in():
    used = set().union(*(imports(name) for name in modules() if name.startswith("lgp_engine")))
    assert {name.split(".")[0] for name in used} == {"lgp_engine"}


def test_the_independent_check_shares_no_code_with_the_solver():
    reached, waiting = set(), ["lgp_engine.audit.verification"]
    while waiting:
        fresh = imports(waiting.pop()) - reached
        reached |= fresh
        waiting += fresh
    assert {part(name, "lgp_engine") for name in reached} & {"problem", "solver"} == {"problem"}
