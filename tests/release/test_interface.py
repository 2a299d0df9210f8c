"""Programs written against a released commit keep working. The records are never regenerated."""

import importlib
import json
import re
from pathlib import Path

import observations
import pytest
from checkout import ROOT, Checkout

import zeno_lib as zeno
from zeno_lib.cli.flags import shielded

RECORDS = {
    commit: json.loads((ROOT / f"tests/data/release-{commit}.json").read_bytes())
    for commit in ("4dfe0dd", "b2b0d8f", "b69d45d")
}
FIRST, SECOND, THIRD = RECORDS.values()
each_release = pytest.mark.parametrize("record", RECORDS.values(), ids=RECORDS)
FAMILIES = ("projective", "kick", "control", "compact", "udd", "randomized", "beyond")
# The modules that their manuals name, each with a name that it held.
MODULES = {
    "discovery.obstruction": "field_twist",
    "evolution.run": "Run",
    "evolution.protocol": "MODES",
    "evolution.metrics": "METRICS",
    "evolution.evaluate": "BACKENDS",
    "evolution.backend": "Backend",
    "planning.export": "export",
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


@each_release
def test_signatures(record):
    for name, then in record["signatures"].items():
        assert_extends(observations.signature(getattr(zeno, name)), then)


def test_signatures_of_the_obstruction():
    module = importlib.import_module("zeno_lib.discovery.obstruction")
    for name, then in FIRST["obstruction"].items():
        assert_extends(observations.signature(getattr(module, name)), then)


def test_the_stored_sequences_are_found_in_the_catalogue():
    catalogue = importlib.import_module("zeno_lib.sequences.catalogue")
    stored = catalogue.COMPACT | catalogue.published() | catalogue.searched()
    assert stored == catalogue.solved() and set(catalogue.rounded()) <= set(stored)
    path, entry = Path(catalogue.__file__).with_name("searched.json"), stored["short4"]
    assert catalogue.read_entries(path, "not_found") == catalogue.not_found() != {}
    assert zeno.order(catalogue.from_entry("mine", entry)) == 4 and catalogue.root(entry).certify() < 1


@pytest.mark.parametrize("module", MODULES)
def test_documented_modules_import(module):
    assert hasattr(importlib.import_module(f"zeno_lib.{module}"), MODULES[module])


@each_release
def test_attributes_names_and_config_keys(record):
    now = observations.attributes()
    assert all(set(names) <= set(now[kind]) for kind, names in record["attributes"].items())
    assert set(record["sequences"]) <= set(zeno.sequence_names())
    assert set(record["fields"]) <= set(zeno.field_names())
    assert set(record["config_keys"]) <= set(observations.config_keys(ROOT))


def test_rules_and_output_paths(tmp_path):
    """One workflow holds the study of each release, which was recorded under the name `s`."""
    project = Checkout(tmp_path)
    project.configure(studies={f"s{commit}": record["study"] for commit, record in RECORDS.items()})
    rules = {line.split(" ")[0] for line in project.run("--list-rules").splitlines()}
    pending = project.pending("all", "search")
    for commit, record in RECORDS.items():
        assert set(record["rules"]) <= rules
        assert {re.sub(r"(?<=studies/s)\b", commit, path) for path in record["outputs"]} <= pending


def assert_same_numbers(now, then):
    """The record has the six digits that a resolved point promises."""
    for case, columns in then.items():
        for name, values in columns.items():
            assert now[case][name] == pytest.approx(values, rel=1e-6, abs=0), (case, name)


@pytest.mark.parametrize("mode", FIRST["sweeps"])
def test_numbers_in_each_mode(mode):
    assert_same_numbers(observations.sweeps(mode), FIRST["sweeps"][mode])
    assert_same_numbers(observations.plans(mode), FIRST["plans"][mode])


def test_numbers_of_the_theory():
    assert_same_numbers(observations.theory(), FIRST["theory"])


def test_numbers_of_each_metric_with_and_without_noise():
    assert_same_numbers(observations.metrics(), SECOND["metrics"])


def test_numbers_of_several_pulses_and_penalties():
    assert_same_numbers(observations.controls(), THIRD["controls"])


@pytest.mark.parametrize("record", [SECOND, THIRD], ids=list(RECORDS)[1:])
def test_flags(record):
    assert set(record["flags"]) <= set(observations.flags())


@pytest.mark.parametrize("record", [SECOND, THIRD], ids=list(RECORDS)[1:])
def test_a_flag_can_be_shortened_as_far_as_it_could(record):
    now = observations.flags()
    for flag in record["flags"]:
        for start in (flag[:length] for length in range(3, len(flag))):
            if [each for each in record["flags"] if each.startswith(start)] == [flag]:
                (word,) = shielded([start])
                assert [each for each in now if each.startswith(word)] == [flag] or word == flag, start


@pytest.mark.parametrize("words", [["--pulse", "1e-5"], ["--pu=1e-5"]])
def test_a_shortened_flag_keeps_its_meaning(words):
    printed = observations.zeno_command("plan", *observations.QUESTION, "--steps", "2", "--json", *words)
    assert json.loads(printed)["steps"]["pulse_error"] == 1e-5


def assert_starts_with(now, then):
    """Programs take columns by their place, so a new one goes last."""
    assert now[: len(then)] == then


@pytest.mark.parametrize("command", THIRD["answers"])
def test_json_keys_written_files_and_columns(command, tmp_path):
    now, then = observations.answer(command, tmp_path), THIRD["answers"][command]
    earlier = SECOND["answers"].get(command, {})
    for kind in ("keys", "files", "schedule"):
        assert {*then[kind], *earlier.get(kind, [])} <= set(now[kind])
    for table, columns in then["columns"].items():
        assert_starts_with(now["columns"][table], columns)


def test_variables_and_attributes_of_datasets():
    now = observations.datasets()
    for kind, then in THIRD["datasets"].items():
        assert_starts_with(now[kind]["variables"], then["variables"])
        assert set(then["attributes"]) <= set(now[kind]["attributes"])


def test_registers_operations_and_metadata_of_circuits():
    now = observations.circuits()
    for mode, then in THIRD["circuits"].items():
        assert now[mode]["registers"] == then["registers"] and now[mode]["operations"] == then["operations"]
        assert set(then["metadata"]) <= set(now[mode]["metadata"])
