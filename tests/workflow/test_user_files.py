"""The workflow destroys only what a hash proves to be its own, and takes nothing else for a result."""

import hashlib
import shutil

import pytest
from checkout import ROOT

import zeno_lib as zeno
from zeno_lib.cli.clean import clean

FIGURE = "figures/studies/first/timeline.pdf"
PLAN, FOLDER, PAGE = "data/results/studies/first/plan.nc", "report/studies/first", "report/studies/first.html"
SYSTEM = zeno.System("X + Z", reflection="Z")


def contents(project):
    paths = (path for top in ("data", "figures", "report", "logs") for path in (project / top).rglob("*"))
    return {
        path.relative_to(project.folder).as_posix(): path.read_bytes() for path in paths if path.is_file()
    }


def keep(project, *names):
    for name in names:
        (project / name).parent.mkdir(parents=True, exist_ok=True)
        with (project / name).open("a") as stream:
            stream.write("mine\n")


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("report/index.html", ["--no-hooks", "--quiet"]),
        ("logs/studies/first/plan.log", ["studies", "--forceall"]),
        (FIGURE, ["studies", "--config", "studies={first: {title: b}}"]),
        (PAGE, ["--delete-all-output"]),
        (PAGE, ["studies"]),
        (PLAN, [PAGE]),
        (f"{FOLDER}/schedule.csv", ["studies"]),
    ],
)
def test_a_foreign_or_edited_file_in_the_way_is_refused_before_any_job(project, name, arguments):
    keep(project, name)
    before = contents(project)
    line = project.zeno(*arguments, fails=True).splitlines()[-1]
    assert line.startswith(f"Error: {name}: zeno would replace") and contents(project) == before
    assert not any(project.folder.glob(".snakemake/locks/*"))


def set_aside(project):
    """By the path that each file had."""
    paths = (path for path in (project / "set-aside").rglob("*") if path.is_file())
    return {"/".join(path.relative_to(project.folder).parts[2:]): path.read_bytes() for path in paths}


@pytest.mark.parametrize(
    ("name", "script", "line", "fails"),
    [
        (PAGE, "export_schedule", "    handover.write(", False),
        (PAGE, "build_study_page", "    render_study(", True),
    ],
    ids=["an earlier job", "its own job"],
)
def test_an_edit_while_a_job_works_is_kept(project, name, script, line, fails):
    project.edit(f"workflow/scripts/{script}.py", line, f"    open({name!r}, 'a').write('mine')\n{line}")
    output = project.zeno(PAGE, fails=fails)
    assert set_aside(project)[name].endswith(b"mine")
    assert (
        f"Moved {name}, which changed during the run, to {next((project / 'set-aside').iterdir())}" in output
    )


def test_what_is_missing_or_was_replaced_is_made_again_and_nothing_else(project):
    before, written = contents(project), project.written()
    for name in (FIGURE, "data/results/studies/s/curves.nc", "report/studies/s/schedule.csv"):
        (project / name).unlink()
    zeno.export(SYSTEM, "sine", project / FOLDER, time=1, steps=2, mode="control")
    assert {FOLDER, "report/studies/s", "data/results/studies/s/curves.nc"} <= project.pending("studies")
    output = project.zeno("studies")
    assert "Running 4 jobs" in output and "first: Use " in output and "not up to date" not in output
    assert "s/curves.nc is missing or not as the workflow left it" in output
    assert not any(path.endswith(("plan.nc", "sweep.nc", "s.html")) for path in project.rewritten(written))
    now = contents(project)
    assert {n: now[n] for n in project.written()} == {n: before[n] for n in written}
    assert "Nothing to be done" in project.zeno("studies")


def as_an_earlier_release_left_it(project, notes):
    """No ledger, and empty flags. One release kept `notes` beside all files but the logs and flags."""
    for ledger in list(project.folder.rglob(".zeno-hashes")):
        shutil.rmtree(ledger)
    shutil.rmtree(project / FOLDER)
    shutil.copytree(ROOT / "tests/data/b2b0d8f/out-plan", project / FOLDER)
    for flag in project.folder.rglob(".complete"):
        flag.write_text("")
    for name in project.written() if notes else ():
        path = project / name
        (path.parent / ".zeno").mkdir(exist_ok=True)
        note = path.parent / ".zeno" / f"{path.name}.sha256"
        note.write_text(hashlib.sha256(path.read_bytes()).hexdigest() + "\n")


@pytest.mark.parametrize("notes", [False, True], ids=["no hashes", "old notes"])
def test_the_folder_of_an_earlier_release_upgrades_and_loses_nothing_unproved(project, notes):
    as_an_earlier_release_left_it(project, notes)
    before = {name: text for name, text in contents(project).items() if "first" in name and "/." not in name}
    output = project.zeno(PAGE, "--forceall")
    assert "first: Use " in output and output.count("Moved ") == 1
    unproved = {name: text for name, text in before.items() if name.endswith(".log") or not notes}
    assert {name: text for name, text in set_aside(project).items() if "/." not in name} == unproved
    assert not (project / FOLDER / ".zeno").exists()


def copy_and_annotate(project):
    """What a user might keep among zeno's files. Returns the contents of all that."""
    before = contents(project)
    shutil.copy(project / PAGE, project / "report/studies/first-notes.html")
    for folder in (FOLDER, "data/results/studies/s", "figures/studies/s"):
        shutil.copytree(project / folder, project / f"{folder}-sent")
    (project / "data/results/studies/lab").mkdir()
    zeno.load_result(project / PLAN).to_netcdf(project / "data/results/studies/lab/plan.nc")
    zeno.export(SYSTEM, "echo", project / "report/studies/exported", time=1, steps=2)
    keep(project, FIGURE, "report/index.html", "report/studies/s/notes.md", "logs/studies/s/mine.log")
    return {name: text for name, text in contents(project).items() if before.get(name) != text}


def test_clean_removes_only_what_the_workflow_wrote_there(project, monkeypatch, capsys):
    mine = copy_and_annotate(project)
    record = zeno.export(SYSTEM, "udd3", project / "report/studies/s", time=1, steps=2)
    monkeypatch.chdir(project.folder)
    clean()
    left = contents(project)
    others = {name for name in left if name not in mine and "/.zeno-hashes/" not in name}
    assert mine.items() <= left.items() and f"Kept {FIGURE}" in capsys.readouterr().out
    assert others == {"data/code_422.txt", *(f"report/studies/s/{name}" for name in record["files"])}
    assert not (project / "data/results/studies/first").exists()


@pytest.mark.parametrize("notes", [False, True], ids=["no hashes", "old notes"])
def test_clean_after_an_earlier_release(project, monkeypatch, capsys, notes):
    as_an_earlier_release_left_it(project, notes)
    mine = copy_and_annotate(project)
    monkeypatch.chdir(project.folder)
    clean()
    assert mine.items() <= contents(project).items() and "holds no hash of" in capsys.readouterr().out
    assert (project / PLAN).exists() == (project / PAGE).exists() == (not notes)


def test_clean_is_refused_during_a_run_that_imports_the_workflow(tmp_path, monkeypatch):
    for folder in (".snakemake/locks", "inner", "other"):
        (tmp_path / folder).mkdir(parents=True)
    (tmp_path / ".snakemake/locks/0.output.lock").write_text(f"inner/{PLAN}\n")
    monkeypatch.chdir(tmp_path / "other")
    clean()
    monkeypatch.chdir(tmp_path / "inner")
    with pytest.raises(zeno.InputError, match="a run has locked this folder"):
        clean()


def test_clean_is_refused_during_a_run(project, monkeypatch):
    project.stall("workflow/scripts/export_schedule.py", "    handover.write(")
    process = project.start(FOLDER, launcher=True)
    try:
        project.wait_until_stalled(process)
        before = contents(project)
        monkeypatch.chdir(project.folder)
        with pytest.raises(zeno.InputError, match="a run has locked this folder"):
            clean()
        assert before.keys() <= contents(project).keys()
    finally:
        (project / "go").touch()
        process.communicate()
    assert process.returncode == 0
