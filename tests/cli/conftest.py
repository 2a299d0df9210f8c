import pytest

from zeno_lib.cli import main


@pytest.fixture
def command(monkeypatch, capsys, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("gc.freeze", lambda: None)

    def printed(name, *arguments):
        monkeypatch.setattr("sys.argv", ["zeno", name, *arguments])
        main()
        return capsys.readouterr()

    return printed


@pytest.fixture
def ask(command):
    def printed(*arguments):
        output = command("plan", *arguments)
        printed.warnings = output.err.splitlines()
        return output.out

    return printed
