"""The `zeno` command: a starter study, and Snakemake on the packaged workflow."""

import argparse
import os
import re
import sys
from pathlib import Path

from zeno_lib._version import __version__

PACKAGE = Path(__file__).parent
# A checkout keeps workflow/ and config/ beside the package, and a wheel inside it.
ROOT = PACKAGE if (PACKAGE / "workflow").is_dir() else PACKAGE.parent
STARTER = Path("zeno.yaml")


def init() -> None:
    try:
        with STARTER.open("xb") as stream:
            stream.write((ROOT / "config/starter.yaml").read_bytes())
    except FileExistsError:
        sys.exit(f"Error: {STARTER} exists already, and is left as it is")
    except OSError as error:
        sys.exit(f"Error: {STARTER}: cannot be written: {error.strerror}")
    print(f"Wrote {STARTER}. Put your system in it, then: zeno run studies")


def _check_configfiles(arguments: list[str]) -> None:
    """Snakemake meets a missing one with a traceback, before the workflow can speak."""
    listing = False
    for argument in arguments:
        if listing and not argument.startswith("-") and not Path(argument).is_file():
            sys.exit(f"Error: --configfile {argument}: no such file (targets go before --configfile)")
        listing = argument in ("--configfile", "--configfiles") if argument.startswith("-") else listing


def command(arguments: list[str]) -> list[str]:
    """Uses all cores unless told otherwise. `--profile` also takes the name of a shipped profile."""
    shipped = {path.name: str(path) for path in (ROOT / "workflow/profiles").iterdir()}
    arguments = [part for a in arguments for part in (a.split("=", 1) if a.startswith("--profile=") else [a])]
    arguments = [
        shipped.get(argument, argument) if before == "--profile" and not Path(argument).exists() else argument
        for before, argument in zip(["", *arguments], arguments, strict=False)
    ]
    _check_configfiles(arguments)
    stated = any(re.match(r"-[a-z]*[cj]|--(cores|jobs|profile)", argument) for argument in arguments)
    cores = [] if stated or "SNAKEMAKE_PROFILE" in os.environ else ["--cores=all"]
    return [
        sys.executable,
        "-m",
        "snakemake",
        f"--snakefile={ROOT / 'workflow/Snakefile'}",
        *cores,
        *arguments,
    ]


def main() -> None:
    parser = argparse.ArgumentParser(prog="zeno", description="Higher-order quantum Zeno sequences.")
    parser.add_argument("--version", action="version", version=f"zeno {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("init", help=f"write a commented starter study to {STARTER}")
    commands.add_parser(
        "run", help="run the workflow here; takes Snakemake's arguments, such as `studies` or -n"
    )
    if sys.argv[1:2] == ["run"]:
        os.execv(sys.executable, command(sys.argv[2:]))
    parser.parse_args()
    init()
