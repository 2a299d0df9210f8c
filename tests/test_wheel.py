"""The installed package, in an empty folder with no checkout in sight."""

import json
import os
import subprocess
import sys
import venv

import pytest
from checkout import ROOT, Checkout

pytestmark = pytest.mark.wheel


def call(*command, folder, fails=False):
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    environment["PATH"] = os.defpath  # so that nothing is found in the developer's environment
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert bool(done.returncode) == fails, done.stdout + done.stderr
    return done.stdout + done.stderr


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_init_and_run(tmp_path, route):
    source, work = Checkout(tmp_path / "source").folder, tmp_path / "my work"
    if route == "wheel":
        call(sys.executable, "-m", "hatchling", "build", "--target=wheel", folder=source)
        (package,) = source.glob("dist/*.whl")
    else:
        git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.org"]
        for step in (["init"], ["add", "."], ["commit", "--message=test"]):
            call(*git, *step, folder=source)
        package = f"git+{source.as_uri()}"
    venv.create(tmp_path / "venv", with_pip=True)
    call(
        tmp_path / "venv/bin/pip",
        "install",
        "--constraint",
        ROOT / "constraints.txt",
        package,
        folder=tmp_path,
    )
    source.rename(tmp_path / "gone")
    work.mkdir()
    zeno = tmp_path / "venv/bin/zeno"

    call(zeno, "init", folder=work)
    assert "exists already" in call(zeno, "init", folder=work, fails=True)
    assert "first: Use " in call(zeno, "run", "studies", folder=work)
    assert (work / "report/studies/first/schedule.qasm").is_file()
    assert "Nothing to be done" in call(zeno, "run", "studies", "--profile", "local", folder=work)
    if route == "wheel":
        assert os.access(next(tmp_path.glob("venv/**/profiles/generic/status.sh")), os.X_OK)
        call(zeno, "run", "--cores", "2", folder=work)
        verdicts = {
            each["id"]: each["verdict"] for each in json.loads((work / "report/verdicts.json").read_text())
        }
        assert (verdicts["udd.order"], verdicts["udd.as-printed"]) == ("confirmed", "refuted")
