"""Programs written against commit 4dfe0dd keep working. The record is never regenerated."""

import importlib
import json

import observations
import pytest
from checkout import ROOT, Checkout

import zeno_lib as zeno

RELEASED = json.loads((ROOT / "tests/data/release-4dfe0dd.json").read_bytes())
FAMILIES = ("projective", "kick", "control", "compact", "udd", "randomized", "beyond")
# The modules that its manual names, each with a name that it held.
MODULES = {
    "discovery.obstruction": "field_twist",
    "evolution.run": "Run",
    "pipeline.layout": "REPORT",
    "pipeline.resources": "Needs",
    "readers.load": "load_operator",
    "systems.models": "MODELS",
    "experiments.kick": "convergence",
    "plots.udd": "errors",
    "algebra.order": "order",
    "pages.report": "write_report",
} | {f"claims.{family}": "CLAIMS" for family in FAMILIES}


def assert_extends(now, then):
    """Positions and defaults stay, and every new parameter is optional."""
    positional = [p for p in then if p[1] == "POSITIONAL_OR_KEYWORD"]
    assert now[: len(positional)] == positional
    assert [p for p in then if p not in now] == []
    assert [p for p in now if p not in then and p[2] is None] == []


@pytest.mark.parametrize("name", RELEASED["signatures"])
def test_signatures(name):
    assert_extends(observations.signature(getattr(zeno, name)), RELEASED["signatures"][name])


def test_signatures_of_the_obstruction():
    module = importlib.import_module("zeno_lib.discovery.obstruction")
    for name, then in RELEASED["obstruction"].items():
        assert_extends(observations.signature(getattr(module, name)), then)


@pytest.mark.parametrize("module", MODULES)
def test_documented_modules_import(module):
    assert hasattr(importlib.import_module(f"zeno_lib.{module}"), MODULES[module])


def test_attributes_names_and_config_keys():
    now = observations.attributes()
    assert all(set(names) <= set(now[kind]) for kind, names in RELEASED["attributes"].items())
    assert set(RELEASED["sequences"]) <= set(zeno.sequence_names())
    assert set(RELEASED["fields"]) <= set(zeno.field_names())
    assert set(RELEASED["config_keys"]) <= set(observations.config_keys(ROOT))


def test_rules_and_output_paths(tmp_path):
    project = Checkout(tmp_path)
    project.configure(studies={"s": RELEASED["study"]})
    assert set(RELEASED["rules"]) <= {line.split(" ")[0] for line in project.run("--list-rules").splitlines()}
    assert set(RELEASED["outputs"]) <= project.pending("all", "search")


def assert_same_numbers(now, then):
    """The record has the six digits that a resolved point promises."""
    for case, columns in then.items():
        for name, values in columns.items():
            assert now[case][name] == pytest.approx(values, rel=1e-6, abs=0), (case, name)


@pytest.mark.parametrize("mode", RELEASED["sweeps"])
def test_numbers_in_each_mode(mode):
    assert_same_numbers(observations.sweeps(mode), RELEASED["sweeps"][mode])
    assert_same_numbers(observations.plans(mode), RELEASED["plans"][mode])


def test_numbers_of_the_theory():
    assert_same_numbers(observations.theory(), RELEASED["theory"])
