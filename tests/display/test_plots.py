"""`plot_sequence` and `plot_errors` draw the numbers that they are given."""

import io

import matplotlib
import numpy as np
import pytest
import xarray as xr
from checkout import ROOT
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

import zeno_lib as zeno
from zeno_lib.display import looks

SYSTEM = zeno.System("ZZ + 0.3 XI + 0.4 XX", reflection="ZZ")
NAMES = ["standard", "echo", "suzuki4"]


@pytest.fixture(scope="module")
def sweeps():
    return [zeno.sweep(SYSTEM, name, steps=[2, 8, 32]) for name in NAMES]


@pytest.fixture
def ax():
    return Figure().add_subplot()


def rows(ax):
    """The times of the marks in each labelled row."""
    names = {label.get_position()[1]: label.get_text() for label in ax.get_yticklabels()}
    marked = [line for line in ax.lines if line.get_marker() != "None"]
    return {names[line.get_ydata()[0]]: list(line.get_xdata()) for line in marked}


def lines(ax):
    return {line.get_label().strip(): line for line in ax.lines}


def test_a_timeline_has_each_operation_at_its_time_and_backward_evolution_below(ax):
    assert zeno.plot_sequence(zeno.Sequence([0.75, -0.5, 0.75]), steps=2, ax=ax) is ax
    assert rows(ax) == {"reflection": [0.75, 1.25, 2.75, 3.25], "measurement": [2, 4]}
    boxes = [path.get_extents() for each in ax.collections for path in each.get_paths()]
    assert [(box.x0, box.x1) for box in boxes if box.ymin < 0] == [(0.75, 1.25), (2.75, 3.25)]


def test_kick_mode_closes_the_step_with_a_reflection(ax):
    assert rows(zeno.plot_sequence("echo", "kick", ax=ax)) == {"reflection": [0.5, 1]}


def test_each_numbered_pulse_has_a_row(ax):
    xy4, expected = (
        zeno.Sequence([0.25] * 4, pulses=[0, 1, 0, 1]),
        {"pulse 0": [0.25, 0.75], "pulse 1": [0.5, 1]},
    )
    assert rows(zeno.plot_sequence(xy4, ax=ax)) == expected
    qubit = zeno.System("ZZ + 0.1 XX", pulses=["X0", "Y0"])
    assert rows(zeno.plot_sequence("periodic", system=qubit, ax=Figure().add_subplot())) == expected
    there_and_back = rows(zeno.plot_sequence("suzuki2", system=qubit, ax=Figure().add_subplot()))
    assert there_and_back["pulse 1"] == [0.25] and there_and_back["pulse 1, inverse"] == [0.75]


def test_pulses_with_phases_share_a_row_and_are_labelled(ax):
    zeno.plot_sequence("ur6", system=zeno.System("Z", pulses=["X", "Y"]), ax=ax)
    assert rows(ax) == {"pulse, phase in °": pytest.approx((np.arange(6) + 0.5) / 6)}
    assert [label.get_text() for label in ax.texts] == ["0", "120", "0", "0", "120", "0"]


def test_an_export_is_drawn_with_its_own_times(ax, tmp_path):
    record = zeno.export(SYSTEM, "echo", tmp_path, time=6, steps=3, width=0.1)
    assert rows(zeno.plot_sequence(record, steps=2, ax=ax))["reflection"] == pytest.approx([1, 3])


def test_a_field_is_drawn_as_its_amplitude(ax):
    times, values = zeno.plot_sequence(zeno.field("sine", amplitude=2), steps=2, ax=ax).lines[0].get_data()
    assert times[-1] == 2 and values == pytest.approx(4 * np.pi * np.sin(2 * np.pi * times), abs=0.02)


@pytest.mark.parametrize("against", ["operations", "steps", "elapsed"])
def test_a_sweep_is_a_curve(ax, sweeps, against):
    assert zeno.plot_errors(sweeps[1], against, ax=ax) is ax and ax.get_yscale() == "log"
    x, y = lines(ax)["echo"].get_data()
    assert x.tolist() == sweeps[1][against].values.tolist() and set(y) == set(sweeps[1].error.values)


def test_a_plan_is_curves_with_its_tolerance_and_its_winner(ax, tmp_path):
    """It needs nothing but its table, and so is drawn from a file too."""
    zeno.plan(SYSTEM, 5, 1e-4, backward=False).to_netcdf(tmp_path / "plan.nc")
    plan = xr.load_dataset(tmp_path / "plan.nc")
    drawn, winner = lines(zeno.plot_errors(plan, ax=ax)), plan.sequence[0].item()
    for name in (winner, "echo", "standard"):
        operations, errors = drawn[name].get_data()
        steps = np.round(operations / (zeno.sequence(name).reflections + 1)).astype(int)
        assert errors == pytest.approx(zeno.sweep(SYSTEM, name, time=5, steps=steps).error.values, rel=1e-4)
        assert steps[0] == 1 and errors[-1] < 1e-4 / 2 and (steps[1:] <= 4 * steps[:-1]).all()
    assert drawn["tolerance"].get_ydata()[0] == 1e-4
    assert drawn[f"cheapest: {winner}"].get_xydata().tolist() == [[plan.operations[0], plan.error[0]]]


def test_the_star_is_at_the_best_of_the_rows_that_are_chosen(ax):
    chosen = zeno.plan(SYSTEM, 5, 1e-4).sel(sequence=["standard", "udd3", "echo"])
    drawn = lines(zeno.plot_errors({"mine": chosen}, ax=ax))
    assert "cheapest: mine: udd3" in drawn and len(drawn["mine: echo"].get_xdata()) > 3


def test_a_run_below_the_tolerance_that_misses_the_goal_is_crossed_out(ax):
    asked = {"time": 5, "metric": "infidelity"}
    drawn = lines(zeno.plot_errors(zeno.plan(SYSTEM, tolerance=1e-3, sequences=["standard"], **asked), ax=ax))
    crossed = zeno.sweep(SYSTEM, "standard", steps=drawn["fails too often"].get_xdata().astype(int), **asked)
    assert (crossed.error <= 1e-3).all() and (crossed.failure_probability > 1e-3).all()


def test_a_plan_that_misses_marks_its_nearest_run_and_doing_nothing(ax):
    plan = zeno.plan(SYSTEM, 5, 1e-6, "kick", sequences=["suzuki2"], pulse_error=1e-3)
    drawn = lines(zeno.plot_errors(plan, ax=ax))
    assert "nearest: suzuki2" in drawn and drawn["doing nothing"].get_ydata()[0] == plan.idle_error


def test_a_run_that_only_a_calibration_spoils_is_crossed_out(ax):
    rabi = zeno.System("X", reflection="Z")  # at one step, its leak has come back
    plan = zeno.plan(rabi, 2 * np.pi, 1e-2, sequences=["standard"], metric="leakage", calibration=0.05)
    assert lines(zeno.plot_errors(plan, ax=ax))["misses with H scaled"].get_xdata().tolist() == [1, 2]


def test_a_sequence_of_the_user_s_is_drawn_however_it_ranks(ax):
    mine = zeno.Sequence([0.3, 0.7], "mine")
    plan = zeno.plan(SYSTEM, 1, 1e-4, sequences=[mine, *zeno.sequence_names()])
    assert "mine" not in plan.sequence[:8] and "mine" in lines(zeno.plot_errors(plan, ax=ax))


def test_several_plans_keep_their_own_curves(ax):
    plans = [zeno.plan(SYSTEM, time, 1e-4) for time in (1, 5)]
    drawn = lines(zeno.plot_errors(plans, ax=ax))
    assert drawn["1: echo"].get_xdata().max() < drawn["2: echo"].get_xdata().max()


def test_any_part_of_a_plan_can_be_drawn():
    plan, exact = zeno.plan(SYSTEM, 1, 1e-3), zeno.plan(zeno.System("ZZ", reflection="ZZ"))
    parts = [
        plan[["error", "resolved", "operations", "met"]],
        plan.where(~plan.met, drop=True).isel(sequence=[]),
    ]
    for part in [*parts, plan.where(plan.met, drop=True), plan.isel(sequence=0), exact]:
        drawn = zeno.plot_errors(part, ax=Figure().add_subplot())
        drawn.figure.savefig(io.BytesIO())
        assert "tolerance" in lines(drawn)


@pytest.mark.parametrize("folder", ["format1", "b2b0d8f/results", "b69d45d/results"])
def test_what_the_study_of_a_release_stored_can_be_drawn(ax, folder):
    plan, sweep = (
        zeno.load_result(ROOT / "tests/data" / folder / f"{name}.nc") for name in ("plan", "sweep")
    )
    assert "tolerance" in lines(zeno.plot_errors(plan, ax=Figure().add_subplot()))
    row = sweep.isel(sequence=0)
    drawn = lines(zeno.plot_errors(sweep, ax=ax))
    (line,) = [line for label, line in drawn.items() if label.split(" ")[0] == row.sequence]
    assert line.get_xdata().tolist() == sorted(row.operations.values)


def test_a_plan_of_an_earlier_release_is_drawn_as_its_rows(ax):
    plan = zeno.plan(SYSTEM, 1, 1e-3, sequences=NAMES[:2])
    del plan.attrs["traces"]
    drawn, row = lines(zeno.plot_errors(plan, ax=ax)), plan.sel(sequence="standard")
    assert drawn["standard"].get_xydata().tolist() == [[row.operations, row.error]]


def test_a_sequence_keeps_its_colour_in_a_figure_and_with_a_list_across_figures(ax, sweeps):
    left, right = Figure().subplots(1, 2)
    zeno.plot_errors(sweeps, ax=right)
    zeno.plot_errors(sweeps[:0:-1], ax=left)
    zeno.plot_errors(sweeps[1], colours=NAMES, ax=ax)
    assert len({lines(each)["echo"].get_color() for each in (left, right, ax)}) == 1
    assert len({line.get_color() for line in right.lines}) == 3
    block = zeno.plot_sequence("echo", colours=NAMES, ax=Figure().add_subplot()).collections[0]
    assert to_hex(block.get_facecolor()[0]) == to_hex(lines(ax)["echo"].get_color())


def test_each_name_of_the_catalogue_has_a_look_that_no_other_has():
    names = [*zeno.sequence_names(), *zeno.field_names(), "one that has no colour of its own"]
    given = looks.assign(Figure().add_subplot(), names)
    assert len({tuple(given[name].values()) for name in names}) == len(names)
    assert all(given[name] == looks.OWN[name] for name in names if name in looks.OWN)


def test_a_name_of_the_catalogue_keeps_its_colour_without_a_list_and_others_avoid_it(ax, sweeps):
    alone = lines(zeno.plot_errors(sweeps[2], ax=Figure().add_subplot()))["suzuki4 (−H)"]
    drawn = lines(zeno.plot_errors({"mine": sweeps[0], "suzuki4": sweeps[2]}, ax=ax))
    assert drawn["suzuki4 (−H)"].get_color() == alone.get_color() != drawn["mine"].get_color()


def test_a_list_hands_out_the_palette_in_its_order(ax, sweeps):
    zeno.plot_errors(sweeps, colours=NAMES[::-1], ax=ax)
    assert [to_hex(line.get_color()) for line in ax.lines] == ["#009e73", "#d55e00", "#0072b2"]


def test_labels_stay_text_and_no_setting_changes(sweeps):
    before, (left, right) = dict(matplotlib.rcParams), Figure().subplots(1, 2)
    zeno.plot_errors({r"$\nonsense$": sweeps[0], "_mine": sweeps[0]}, ax=left)
    zeno.plot_sequence(zeno.Sequence([1], r"$\nonsense$"), ax=right)
    left.figure.savefig(io.BytesIO(), dpi=20)
    assert [text.get_text() for text in left.get_legend().get_texts()] == [r"$\nonsense$", "_mine"]
    assert dict(matplotlib.rcParams) == before


def test_without_axes_a_figure_is_made(sweeps):
    from matplotlib import pyplot

    figure = zeno.plot_errors(sweeps).figure
    assert pyplot.gcf() is figure
    pyplot.close(figure)


def test_what_cannot_be_drawn_is_refused(ax, sweeps):
    for results, message in [([], "results"), (SYSTEM, "results"), ([sweeps[0]] * 2, "a label for each")]:
        with pytest.raises(zeno.InputError, match=message):
            zeno.plot_errors(results, ax=ax)
    with pytest.raises(zeno.InputError, match="did you mean 'steps'"):
        zeno.plot_errors(sweeps, "step", ax=ax)
    with pytest.raises(zeno.InputError, match="mode: expected 'control'"):
        zeno.plot_sequence("sine", "kick", ax=ax)
    with pytest.raises(zeno.InputError, match="ax: expected"):
        zeno.plot_sequence("echo", ax=ax.figure)
