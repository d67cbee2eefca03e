"""Imports point only one way, in the order that book/extending.md gives."""

import ast
import re
from importlib.util import resolve_name
from pathlib import Path

ROOT = Path(__file__).parents[1]
SOURCE = ROOT / "src"


def layers():
    table = (ROOT / "book/extending.md").read_text("utf-8").split("| Modules |")[1].split("\n\n")[0]
    rows = [re.findall(r"`(\w+)/?`", line.split("|")[1]) for line in table.splitlines()[2:]]
    return {name: rank for rank, row in enumerate(rows) for name in row}


def imports(path):
    package = ".".join(path.relative_to(SOURCE).parts[:-1])
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def test_no_module_imports_from_a_later_layer():
    rank = layers() | {"errors": -1, "_arrays": -1, "_display": -1, "_solvers": -1}
    wrong = []
    for path in SOURCE.glob("lifetest/**/*.py"):
        own = Path(path.relative_to(SOURCE).parts[1]).stem
        if own != "__init__":
            used = {name.split(".")[1] for name in imports(path) if name.startswith("lifetest.")}
            wrong += [(path.name, name) for name in used if rank.get(name, -1) > rank[own]]
    assert wrong == []
