"""The `zeno` command. A subcommand imports what it needs only when it runs, so that each starts quickly."""

import argparse
import gc
import os
import signal
import sys
from pathlib import Path

from zeno_lib._checks import InputError
from zeno_lib._version import __version__
from zeno_lib.cli import flags, terminal
from zeno_lib.cli.launcher import command as command
from zeno_lib.cli.launcher import run
from zeno_lib.pipeline.layout import ROOT, USER_FILE

ABOUT_PLAN = """\
Find the cheapest sequence that protects a quantum system, for a given time and
to a given error. To keep the parity of three spins:

  zeno plan 'Z0 Z1 + 0.8 Z1 Z2 + 0.4 X1 X2 + 0.3 X0 + 0.2 Y1' \\
      --reflection ZZZ --time 10 --tolerance 1e-4 --no-backward

To protect an idle qubit from its noise, by dynamical decoupling:

  zeno plan '0 Z' --pulses X Y --mode kick --time 10 --tolerance 0.12 \\
      --T1 80 --T2 60 --T2-star 15

Add `--out DIR` to write the winner's timings. Each flag is also a key of a
study, which `zeno init` starts."""


def init(options: argparse.Namespace) -> None:
    try:
        with Path(USER_FILE).open("xb") as stream:
            stream.write((ROOT / "config/starter.yaml").read_bytes())
    except FileExistsError:
        sys.exit(f"Error: {USER_FILE} exists already, and is left as it is")
    print(f"Wrote {USER_FILE}. Put your system in it, then: zeno run studies")


def plan(options: argparse.Namespace) -> None:
    # The imports make many lasting objects and no garbage. Not searching them saves a fifth of a small plan.
    gc.disable()
    from zeno_lib.cli.answer import answer

    gc.freeze()
    gc.enable()
    answer(flags.settings(options), options.json, options.out)


def _sequences(options: argparse.Namespace) -> None:
    from zeno_lib.cli import catalogue

    print(
        terminal.wrapped(catalogue.explained(options.name))
        if options.name is not None
        else catalogue.listing()
    )


def _clean(options: argparse.Namespace) -> None:
    from zeno_lib.cli.clean import clean

    clean()


def _parser(command: list[str]) -> argparse.ArgumentParser:
    """Each subcommand sets `action`, a function of the parsed options."""
    parser = argparse.ArgumentParser(prog="zeno", description="Higher-order quantum Zeno sequences.")
    parser.add_argument("--version", action="version", version=f"zeno {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    planner = commands.add_parser(
        "plan",
        help="recommend a sequence for one Hamiltonian, at once",
        usage="zeno plan HAMILTONIAN --reflection R --time T --tolerance ERROR [flags]\n"
        "       zeno plan HAMILTONIAN --pulses PULSE... --mode kick --time T --tolerance ERROR [flags]",
        description=ABOUT_PLAN,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    if command == ["plan"]:  # its help names the library's modes and metrics, which take time to load
        flags.add_to(planner)
    planner.set_defaults(action=plan)
    words = "list the sequences and fields that a plan can answer with, or explain one"
    lister = commands.add_parser("sequences", help=words, description=f"{words.capitalize()}.")
    lister.add_argument("name", nargs="?", metavar="NAME", help="such as xy8, or 'nudd4[1,0]'")
    lister.set_defaults(action=_sequences)
    starter = commands.add_parser("init", help=f"write a commented starter study to {USER_FILE}")
    starter.set_defaults(action=init)
    words = "remove the results, figures, reports and logs that the workflow wrote here, and nothing else"
    commands.add_parser("clean", help=words).set_defaults(action=_clean)
    commands.add_parser("run", help="run your studies, or recompute the paper, in this folder")
    return parser


def _run(arguments: list[str]) -> None:
    if arguments[:1] == ["run"]:  # its arguments are Snakemake's to parse
        run(arguments[1:])
    options = _parser(arguments[:1]).parse_args(flags.shielded(arguments))
    options.action(options)
    sys.stdout.flush()


def main() -> None:
    """Whatever the user can mend ends in one line."""
    terminal.tolerate_any_encoding()
    try:
        _run(sys.argv[1:])
    except InputError as error:
        sys.exit(f"Error: {error}")
    except MemoryError as error:
        sys.exit(
            f"Error: out of memory{f' ({error})' if str(error) else ''}; use a smaller system or more memory"
        )
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except OSError as error:
        sys.exit(f"Error: {f'{error.filename}: ' if error.filename else ''}{error.strerror or error}")
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
