"""A digest of the code that a job runs. Snakemake cannot see imports, so rules carry this as a parameter."""

import ast
import hashlib
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parents[1]
DATA_SUFFIXES = (".json", ".mplstyle", ".html", ".css")


def _path(module: str) -> Path:
    return PACKAGE.parent.joinpath(*module.split(".")).with_suffix(".py")


@cache
def _inspect(module: str) -> tuple[bytes, frozenset[str]]:
    """A digest of one module's syntax tree and the data files that it names, and the modules it imports."""
    path = _path(module)
    tree = ast.parse(path.read_bytes())
    imported, data = set(), set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef) and ast.get_docstring(node):
            node.body = node.body[1:]
        elif isinstance(node, ast.ImportFrom) and node.module:
            imported |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
        elif isinstance(node, ast.Import):
            imported |= {alias.name for alias in node.names}
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            data |= {path.parent / node.value} if node.value.endswith(DATA_SUFFIXES) else set()
    files = [file.read_bytes() for file in sorted(data) if file.is_file()]
    own = (name for name in imported if name.startswith(f"{PACKAGE.name}.") and _path(name).is_file())
    return hashlib.sha256(b"\0".join([ast.dump(tree).encode(), *files])).digest(), frozenset(own)


@cache
def digest(*modules: str) -> str:
    """Of these modules of `zeno_lib` and all that they import. Comments and docstrings do not count."""
    pending, seen = {f"{PACKAGE.name}.{module}" for module in modules}, set()
    while pending:
        seen |= pending
        pending = {name for module in pending for name in _inspect(module)[1]} - seen
    return hashlib.sha256(b"".join(_inspect(module)[0] for module in sorted(seen))).hexdigest()[:16]
