"""Modules of earlier releases stay importable under the names that they had there."""

import importlib
import re
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType

# The old name as a pattern, and the new name. The first match counts.
MOVED = {
    r"experiments\.tables": "paper.tables",
    r"claims\.(declaration|evidence|verify)": r"paper.\1",
    r"claims\.fit": "theory.fit",
    r"(?:plots|pages)\.(style|marks|markup)": r"display.\1",
    r"plots\.study": "studies.figures",
    r"pages\.study": "studies.page",
    r"pages\.report": "paper.report",
    r"(experiments|claims)\.(\w+)": r"paper.\2.\1",
    r"plots\.(\w+)": r"paper.\1.figures",
    r"(?:sequences|algebra)\.order": "theory.order",
    r"algebra\.(\w+)": r"sequences.\1",
    r"readers\.(\w+)": r"operators.readers.\1",
    r"systems\.(operators|pauli|matrix_free)": r"operators.\1",
    r"(systems|operators)\.pauli_kernel": "operators.kernels.pauli_sum",
    r"planning\.(export|schedules|qasm|circuits|gates)": r"exports.\1",
    r"evolution\.backend": "evolution.backends.base",
    r"evolution\.(distances|diamond|outcomes)": r"evolution.metrics.\1",
    r"evolution\.(?:backends\.)?chebyshev": "operators.chebyshev",
    r"evolution\.(balls|channels|densities|doubles|dyson|states)": r"evolution.backends.\1",
}
PACKAGES = ("experiments", "claims", "plots", "pages", "algebra", "readers")


class OldNames:
    """A finder and loader for `sys.meta_path`, asked only where no file has the name."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        package, _, inner = name.partition(".")
        if package != __package__:
            return None
        if inner in PACKAGES:
            return ModuleSpec(name, None, is_package=True)
        for old, new in MOVED.items():
            if match := re.fullmatch(old, inner):
                return ModuleSpec(name, self, loader_state=f"{package}.{match.expand(new)}")  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__ is not None
        sys.modules[module.__name__] = importlib.import_module(module.__spec__.loader_state)
