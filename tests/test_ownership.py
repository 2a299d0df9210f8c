"""`export` and `--out` destroy only what a hash proves to be zeno's, and change an answer all at once."""

import errno
import hashlib
import itertools
import json
import os
import resource
import shutil
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from checkout import ROOT

import zeno_lib as zeno
from zeno_lib import cli
from zeno_lib._answers import ANSWER_FILES
from zeno_lib._files import write_text

DATA, H = ROOT / "tests/data", "0,1\n1,1\n"
SYSTEM = zeno.System("X + Z", reflection="Z")
GOAL = ["--reflection", "Z", "--time", "1", "--sequences", "echo"]
WRITERS = {
    "export": lambda: zeno.export(SYSTEM, "echo", ".", time=1, steps=2),
    "out": lambda: plan("X + Z", "--tolerance", "1e-3"),
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", [])
    return tmp_path


def plan(*arguments):
    sys.argv[:] = ["zeno", "plan", *arguments, *GOAL, "--out", "."]
    cli.main()


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def assert_refused_at_once(action, name, folder, monkeypatch):
    before = contents(folder)
    for work in ("zeno_lib.exports.export.ExportRequest.files", "zeno_lib.studies.handover.write"):
        monkeypatch.setattr(work, lambda *_: pytest.fail("the work has started"))
    with pytest.raises((zeno.InputError, SystemExit), match=f"{name}: zeno would replace"):
        action()
    assert contents(folder) == before


@pytest.mark.parametrize("name", ["step.csv", "schedule.csv", "plan.csv", "schedule.qasm"])
def test_an_input_that_is_in_the_way_is_refused(folder, monkeypatch, name):
    (folder / name).write_text(H)
    given = name if name.endswith(".csv") else "X + Z"
    assert_refused_at_once(lambda: plan(given, "--tolerance", "1e-3"), name, folder, monkeypatch)


def test_an_input_that_is_not_in_the_way_is_spared(folder):
    for name in ("waveform.csv", "steps.csv"):
        (folder / name).write_text(H)
    plan("waveform.csv", "--tolerance", "1e-3")
    assert contents(folder)["waveform.csv"] == contents(folder)["steps.csv"] == H.encode()


def test_export_spares_what_it_does_not_write(folder):
    mine = dict.fromkeys(["step.csv", "waveform.csv", "plan.csv", "no-schedule.txt"], b"mine\n")
    for name, text in mine.items():
        (folder / name).write_bytes(text)
    for _ in range(2):
        WRITERS["export"]()
    assert mine.items() <= contents(folder).items()


@pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
@pytest.mark.parametrize("kind", ["edited", "link", "dangling link", "folder"])
def test_what_took_the_place_of_an_own_file_is_refused(folder, monkeypatch, write, kind):
    write()
    path = folder / "schedule.csv"
    path.rename("moved.csv")
    if kind == "edited":
        path.write_bytes((folder / "moved.csv").read_bytes().replace(b"evolve", b"wait", 1))
    elif kind == "folder":
        path.mkdir()
    else:
        path.symlink_to("moved.csv" if kind == "link" else "nowhere")
    assert_refused_at_once(write, "schedule.csv", folder, monkeypatch)
    assert os.path.lexists(path)


def test_a_folder_holds_one_answer_but_keeps_an_edited_file(folder):
    plan("X + Z", "--tolerance", "1e-3")
    plan("X + Z", "--steps", "4")
    assert "steps.csv" in contents(folder) and "plan.csv" not in contents(folder)
    with (folder / "schedule.qasm").open("a") as stream:
        stream.write("x q[0];\n")
    record = zeno.export(SYSTEM, "sine", folder, time=1, steps=2, mode="control")
    assert set(contents(folder)) == {*record["files"], "schedule.qasm"}


def field(folder="."):
    return zeno.export(SYSTEM, "sine", folder, time=1, steps=2, mode="control")


def assert_one_whole_answer(folder):
    record = json.loads((folder / "schedule.json").read_bytes())
    found = {name: hashlib.sha256(text).hexdigest() for name, text in contents(folder).items()}
    assert found | {"schedule.json": ""} == record["sha256"] | {"schedule.json": ""}


def test_an_answer_is_plain_files_whose_hashes_a_reader_can_check(folder):
    record = WRITERS["export"]()
    texts = {path.name: path.read_text() for path in folder.iterdir()}
    assert set(texts) == set(record["files"]) and json.loads(texts["schedule.json"]) == record
    assert_one_whole_answer(folder)
    seal = record["sha256"]["schedule.json"]
    assert hashlib.sha256(texts["schedule.json"].replace(seal, "").encode()).hexdigest() == seal


def no_schedule():
    with pytest.raises(SystemExit, match="there is no schedule"):
        plan("X + Z", "--tolerance", "1e-3", "--width", "5")


COPIED = {
    "reflection": lambda: plan("X + Z", "--tolerance", "1e-3"),
    "pulses": lambda: zeno.export(
        zeno.System("Z", pulses=["X", "Y"]), "periodic", ".", time=1, steps=2, mode="kick"
    ),
    "field": field,
    "no schedule": no_schedule,
}


@pytest.mark.parametrize("write", COPIED.values(), ids=COPIED)
def test_a_plain_copy_of_an_answer_is_replaced(folder, write):
    write()
    (folder / "c").mkdir()
    for name, text in contents(folder).items():
        (folder / "c" / name).write_bytes(text)
    record = zeno.export(SYSTEM, "udd3", "c", time=1, steps=2)
    assert set(contents(folder / "c")) == set(record["files"])


@pytest.mark.parametrize(
    "edit",
    [
        lambda text: text.replace(' "steps"', ' "mine": 1,\n "steps"', 1),
        lambda text: json.dumps(json.loads(text) | {"mine": 1}, indent=1) + "\n",
        lambda text: text + " ",
        lambda text: "[]",
        lambda text: '{"sha256": {"schedule.json": ""}}',
    ],
    ids=["key", "rewritten", "space", "list", "no seal"],
)
def test_an_edited_record_is_refused(folder, monkeypatch, edit):
    WRITERS["out"]()
    (folder / "schedule.json").write_text(edit((folder / "schedule.json").read_text()))
    assert_refused_at_once(WRITERS["out"], "schedule.json", folder, monkeypatch)


def test_an_edit_during_the_work_is_kept(folder, monkeypatch):
    WRITERS["export"]()
    before, sync = contents(folder), os.fsync

    def edit_while_the_drafts_are_written(descriptor):
        (folder / "schedule.csv").write_text("mine")
        sync(descriptor)

    monkeypatch.setattr(os, "fsync", edit_while_the_drafts_are_written)
    with pytest.raises(zeno.InputError, match=r"schedule\.csv: zeno would replace"):
        zeno.export(SYSTEM, "udd3", ".", time=1, steps=2)
    assert contents(folder) == before | {"schedule.csv": b"mine"}


@pytest.mark.parametrize("earlier", ["format1", "b2b0d8f/out-plan", "b2b0d8f/schedule", "b69d45d/out-pulses"])
def test_an_answer_without_hashes_is_set_aside_whole(folder, earlier):
    """Each time under names that are free. The user's own table stays where it is."""
    old = {name: text for name, text in contents(DATA / earlier).items() if name in ANSWER_FILES}
    expected = {"steps.csv": H.encode()} | old
    for suffix in (".old1", ".old2"):
        for name, text in ({"steps.csv": H.encode()} | old).items():
            (folder / name).write_bytes(text)
        with pytest.warns(UserWarning, match=f"kept as schedule.json{suffix}"):
            record = field()
        expected = {name: text for name, text in expected.items() if name not in old}
        expected |= {name + suffix: text for name, text in old.items()}
        for name in record["files"]:
            (folder / name).unlink()
        assert contents(folder) == expected


@pytest.mark.parametrize("earlier", ["out-pulses", "out-penalty", "out-extrapolation"])
def test_an_answer_with_the_notes_of_an_earlier_release_is_replaced(folder, earlier, recwarn):
    shutil.copytree(DATA / "b69d45d" / earlier, folder, dirs_exist_ok=True)
    record = WRITERS["export"]()
    assert {path.name for path in folder.iterdir()} == set(record["files"]) and not recwarn


def test_an_edit_that_the_notes_of_an_earlier_release_show_is_refused(folder, monkeypatch):
    shutil.copytree(DATA / "b69d45d/out-pulses", folder, dirs_exist_ok=True)
    (folder / "plan.csv").write_bytes((folder / "plan.csv").read_bytes().replace(b"True", b"Yes", 1))
    assert_refused_at_once(WRITERS["out"], "plan.csv", folder, monkeypatch)


def test_a_full_disk_leaves_the_old_answer_whole_and_names_the_file(folder):
    """A limit on the size of a file, which the new table fits and the new record does not."""
    WRITERS["out"]()
    before, limits = contents(folder), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (2**20, limits[1]))
    try:
        with pytest.raises(OSError) as caught:
            zeno.export(SYSTEM, "echo", ".", time=1, steps=4000)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (caught.value.errno, caught.value.filename) == (errno.EFBIG, "schedule.json")
    assert contents(folder) == before


def stopping_at(number, stop):
    """`Path.replace`, but for one call."""
    calls, rename = itertools.count(), Path.replace
    return lambda *paths: stop() if next(calls) == number else rename(*paths)


# Four files leave, and two arrive.
@pytest.mark.parametrize("number", range(6))
def test_an_interrupt_between_two_renames_leaves_the_old_answer_whole(folder, monkeypatch, number):
    WRITERS["out"]()
    before = contents(folder)
    monkeypatch.setattr(Path, "replace", stopping_at(number, lambda: signal.default_int_handler(2, None)))
    with pytest.raises(KeyboardInterrupt):
        field()
    assert contents(folder) == before


@pytest.mark.filterwarnings("ignore:.*fork")
@pytest.mark.parametrize("number", range(1, 6))
def test_a_kill_between_two_renames_leaves_no_record_and_the_next_answer_clears_up(folder, number):
    WRITERS["out"]()
    if not (child := os.fork()):
        try:
            Path.replace = stopping_at(number, lambda: os._exit(7))
            field()
        finally:
            os._exit(0)
    assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == 7
    assert not (folder / "schedule.json").exists()
    WRITERS["export"]()
    assert_one_whole_answer(folder)


def test_two_writers_leave_one_whole_answer(folder, monkeypatch):
    """The first waits in the middle of its renames, and lets the second overtake it if it can."""
    WRITERS["out"]()
    halfway, overtaken, rename = threading.Event(), threading.Event(), Path.replace

    def slowly(source, target):
        rename(source, target)
        if target.name == "waveform.csv":
            halfway.set()
            overtaken.wait(0.5)

    monkeypatch.setattr(Path, "replace", slowly)
    with ThreadPoolExecutor() as pool:
        first = pool.submit(field)
        assert halfway.wait(60)
        WRITERS["export"]()
        overtaken.set()
        first.result()
    assert_one_whole_answer(folder)


def test_a_file_that_appears_during_the_work_is_not_replaced(folder):
    (folder / "a.txt").write_text("mine")
    with pytest.raises(zeno.InputError, match="zeno would replace"):
        write_text("a.txt", "zeno's")
    assert contents(folder) == {"a.txt": b"mine"}
