"""What follows from the one declaration of a study's key."""

import dataclasses
import inspect
import re

import jsonschema
import pytest
from checkout import ROOT

import zeno_lib as zeno
from zeno_lib.pipeline import study_keys
from zeno_lib.pipeline.study_keys import ASKED_BY, KEYS, Key
from zeno_lib.planning.question import Question
from zeno_lib.studies.study import from_flags

FLAGS = {"hamiltonian": "ZZ + 0.3 XI", "reflection": "ZZ", "time": "2", "tolerance": "1e-4"}


def test_the_manual_has_a_row_for_every_key_and_for_no_other():
    manual = (ROOT / "config/README.md").read_text(encoding="utf-8")
    section = manual.partition("\n## The keys of a study\n")[2].partition("\n## ")[0]
    rows = re.findall(r"^\| (`.*?) \|", section, re.MULTILINE)
    assert sorted(re.findall(r"`(\w+)`", " ".join(rows))) == sorted(KEYS)


def test_the_declarations_make_a_valid_schema_and_name_real_keys():
    jsonschema.Draft202012Validator.check_schema(study_keys.study_schema())
    assert all(set(key.needs) <= set(KEYS) and set(key.affects) <= set(ASKED_BY) for key in KEYS.values())


def test_every_argument_of_a_plan_or_a_system_is_a_key_with_the_same_default():
    assert set(inspect.signature(zeno.System).parameters) - {"kick"} <= set(KEYS)
    for field in dataclasses.fields(Question)[1:]:
        assert "plan" in KEYS[field.name].affects and KEYS[field.name].default in (None, field.default)


def test_every_key_reaches_the_library_or_is_the_studys_own():
    taken = {
        name
        for each in (zeno.System, Question, zeno.extrapolate)
        for name in inspect.signature(each).parameters
    }
    own = {"custom", "steps", "extrapolate", "grid", "time_unit", "title", "sweep"}
    assert set(KEYS) - taken == own


@pytest.mark.parametrize(
    ("change", "rerun"),
    [
        ({"title": "Another", "grid": "0.1", "time_unit": "us", "sweep": {"time": ["1"]}}, []),
        ({"steps": ["4"]}, ["steps"]),
        ({"max_failure": "0.1"}, ["plan"]),
        ({"extrapolate": "true", "overhead": "2"}, ["extrapolation"]),
        ({"tolerance": "1e-3"}, ["plan", "extrapolation"]),
        ({"sequences": ["echo"], "custom": {"mine": ["1"]}}, ["plan", "steps"]),
        ({"qubit_order": "right"}, list(ASKED_BY)),
    ],
    ids=str,
)
def test_a_change_reruns_only_what_depends_on_it(change, rerun):
    before, after = from_flags(FLAGS), from_flags(FLAGS | change)
    assert [result for result in ASKED_BY if before.at({}, result) != after.at({}, result)] == rerun


def test_one_declaration_is_enough(monkeypatch):
    monkeypatch.setitem(KEYS, "novel", Key(study_keys.PROBABILITY, "P", "a new key", affects=("steps",)))
    study = from_flags(FLAGS | {"novel": "1e-3"})
    assert study.at({}, "steps")["novel"] == 1e-3 and "novel" not in study.at({}, "plan")
    with pytest.raises(zeno.InputError, match=r"^--novel: expected a probability"):
        from_flags(FLAGS | {"novel": "2"})
