"""The `zeno` command. A subcommand imports what it needs only when it runs, so that each starts quickly."""

import argparse
import gc
import os
import sys
from pathlib import Path

from zeno_lib._checks import InputError
from zeno_lib._version import __version__
from zeno_lib.cli import flags
from zeno_lib.cli.launcher import command as command
from zeno_lib.cli.launcher import run
from zeno_lib.pipeline.layout import ROOT, USER_FILE


def init() -> None:
    try:
        with Path(USER_FILE).open("xb") as stream:
            stream.write((ROOT / "config/starter.yaml").read_bytes())
    except FileExistsError:
        sys.exit(f"Error: {USER_FILE} exists already, and is left as it is")
    except OSError as error:
        sys.exit(f"Error: {USER_FILE}: cannot be written: {error.strerror}")
    print(f"Wrote {USER_FILE}. Put your system in it, then: zeno run studies")


def plan(options: argparse.Namespace) -> None:
    # The imports make many lasting objects and no garbage. Not searching them saves a fifth of a small plan.
    gc.disable()
    from zeno_lib.cli.answer import answer

    gc.freeze()
    gc.enable()
    answer(flags.settings(options), options.json, options.out)


def _parser() -> argparse.ArgumentParser:
    """Each subcommand sets `action`, a function of the parsed options."""
    parser = argparse.ArgumentParser(prog="zeno", description="Higher-order quantum Zeno sequences.")
    parser.add_argument("--version", action="version", version=f"zeno {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    planner = commands.add_parser(
        "plan",
        help="recommend a sequence for one Hamiltonian, at once",
        usage="zeno plan HAMILTONIAN --reflection R --time T --tolerance ERROR [more flags]",
        description="Each flag is a key of a study.",
    )
    flags.add_to(planner)
    planner.set_defaults(action=plan)
    starter = commands.add_parser("init", help=f"write a commented starter study to {USER_FILE}")
    starter.set_defaults(action=lambda options: init())
    commands.add_parser(
        "run",
        help="run the workflow here; takes Snakemake's arguments, such as `studies` or -n, "
        "and --full-output to show all that Snakemake says",
    )
    return parser


def main() -> None:
    try:
        if sys.argv[1:2] == ["run"]:  # its arguments are Snakemake's to parse
            run(sys.argv[2:])
        options = _parser().parse_args(flags.shielded(sys.argv[1:]))
        options.action(options)
        sys.stdout.flush()
    except InputError as error:
        sys.exit(f"Error: {error}")
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
