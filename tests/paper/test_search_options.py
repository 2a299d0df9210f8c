"""Each option of a search acts, is refused, or draws a warning."""

import pytest

from zeno_lib._checks import InputError
from zeno_lib.discovery import fields, search

TUNING = {"time": 2, "steps": 2, "tolerance": 1e-3, "systems": 2}
SEQUENCE = {"order": 3, "reflections": 7, "starts": 4, "spread": 3}
FIELD = {"moments": 2, "harmonics": 3, "starts": 6}


def found(module, settings):
    """Without the settings, which an entry repeats."""
    outcome = module.run(settings)
    entry = outcome.pop("entry")
    return outcome, entry.get("durations") or entry["harmonics"]


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("structure", ["general", "symmetric"])
def test_each_option_for_sequences_acts(structure):
    base = SEQUENCE | {"structure": structure}
    changes = [{}, {"seed": 1}, {"starts": 5}, {"hops": 2}, {"spread": 2}]
    changes += [{"mode": "kick"}, {"mode": "randomized"}]
    for change in ({}, {"time": 3}, {"steps": 3}, {"tolerance": 1e-2}, {"systems": 3}):
        changes.append({"tuning": TUNING | change})
    assert len({repr(found(search, base | change)) for change in changes}) == len(changes)


@pytest.mark.parametrize("change", [{"seed": 1}, {"starts": 7}, {"amplitude": 30}])
def test_each_option_for_fields_acts(change):
    assert found(fields, FIELD | change) != found(fields, FIELD)


@pytest.mark.parametrize("key", ["hops", "spread", "structure", "mode", "tuning", "order"])
def test_a_field_refuses_the_options_of_sequences(key):
    with pytest.raises(InputError, match=key):
        fields.run(FIELD | {key: 1})


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"spread": 0}, "every start is the same"),
        ({"spread": 0, "starts": 1, "seed": 3}, "whatever the seed"),
        ({"reflections": 1, "hops": 5}, "no hop was made"),
        ({"reflections": 3, "structure": "symmetric", "tuning": TUNING}, "no duration is spare"),
    ],
)
def test_an_option_that_cannot_act_draws_a_warning(change, cause):
    with pytest.warns(UserWarning, match=cause):
        search.run(SEQUENCE | change)
