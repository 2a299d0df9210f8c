"""`zeno run`: Snakemake on the packaged workflow, in this process."""

import argparse
import gc
import os
import re
import shlex
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NoReturn

from zeno_lib._checks import InputError
from zeno_lib._files import check_writable
from zeno_lib.pipeline.layout import ROOT

FULL_OUTPUT = "--full-output"
# With any of these parsed options the user has asked Snakemake to speak, or has said how, or may have to
# wait for an environment to be built.
SPEAKING = (
    "use_conda",
    "software_deployment_method",
    "dryrun",
    "verbose",
    "printshellcmds",
    "debug",
    "debug_dag",
    "logger",
    "report_after_run",
)
SNAKEMAKE = [sys.executable, "-m", "snakemake"]
HELP = """\
usage: zeno run [TARGET ...] [options]

Run zeno's workflow in this folder. Only what is out of date is computed again.

targets (by default, paper and studies):
  studies    your own questions from zeno.yaml, each with a page in report/
  paper      the paper's claims and figures, with report/index.html
  search     repeat the searches for new sequences and fields
  fewest     repeat the algebra on the fewest reflections; needs Giac

options:
  -n, --dry-run      list what would run, and run nothing
  --cores N          use at most N cores (default: all)
  --configfile FILE  read more settings from FILE; give it after the targets
  --forceall         compute everything again
  --profile slurm    run the jobs on a Slurm cluster
  --full-output      show all that Snakemake says

Any other option goes to Snakemake: see `snakemake --help`.
`zeno init` writes a first study, and `zeno clean` removes the results."""


def _values(arguments: list[str], *options: str) -> Iterator[str]:
    """What follows each of these options, up to the next option."""
    listing = False
    for argument in arguments:
        if argument.startswith("-"):
            listing = argument in options
        elif listing:
            yield argument


def _check_config(arguments: list[str]) -> None:
    """Snakemake meets these slips with a traceback, before the workflow can speak."""
    for path in _values(arguments, "--configfile", "--configfiles"):
        if not Path(path).is_file():
            sys.exit(f"Error: --configfile {path}: no such file (targets go before --configfile)")
    for entry in _values(arguments, "--config", "-C"):
        if dotted := re.fullmatch(r"(\w+)\.([\w.]+)=(.*)", entry):
            first, keys, value = dotted.groups()
            for key in reversed(keys.split(".")):
                value = f"{{{key}: {value}}}"
            sys.exit(f"Error: --config {entry}: write it as {shlex.quote(f'{first}={value}')}")


def _defaults(arguments: list[str]) -> list[str]:
    """The options that neither the user nor a profile has a say on."""

    def stated(pattern: str) -> bool:
        return any(re.match(pattern, argument) for argument in arguments)

    # A job that a killed run left unfinished is done again.
    defaults = ["--rerun-incomplete"]
    if stated("--(workflow-)?profile") or "SNAKEMAKE_PROFILE" in os.environ:
        return defaults
    if not stated("--scheduler"):
        defaults.append("--scheduler=greedy")  # Snakemake's default starts a solver for each decision
    if not stated("-[a-z]*[cj]|--(cores|jobs)"):
        defaults.append("--cores=all")
    return defaults


def command(arguments: list[str]) -> list[str]:
    """Uses all cores unless told otherwise. `--profile` also takes the name of a shipped profile."""
    shipped = {path.name: str(path) for path in (ROOT / "workflow/profiles").iterdir()}
    arguments = [part for a in arguments for part in (a.split("=", 1) if a.startswith("--profile=") else [a])]
    arguments = [
        shipped.get(argument, argument) if before == "--profile" and not Path(argument).exists() else argument
        for before, argument in zip(["", *arguments], arguments, strict=False)
    ]
    _check_config(arguments)
    return [*SNAKEMAKE, f"--snakefile={ROOT / 'workflow/Snakefile'}", *_defaults(arguments), *arguments]


def _wants_brief_output(options: argparse.Namespace) -> bool:
    return options.quiet is None and not any(getattr(options, name) for name in SPEAKING)


def run(arguments: list[str]) -> NoReturn:
    """Exits with Snakemake's status."""
    if {"-h", "--help"} & set(arguments):
        print(HELP, flush=True)
        sys.exit(0)
    passed = command([argument for argument in arguments if argument != FULL_OUTPUT])
    sys.argv = ["snakemake", *passed[len(SNAKEMAKE) :]]

    # Imports make many objects and no garbage, so looking for any is wasted time.
    gc.disable()
    from snakemake.cli import args_to_api, parse_args
    from snakemake.exceptions import print_exception
    from snakemake_interface_logger_plugins.registry import LoggerPluginRegistry

    from zeno_lib.cli import progress_logger
    from zeno_lib.pipeline.jobs import WATCHED

    gc.freeze()
    gc.enable()

    try:
        parser, options = parse_args(sys.argv[1:])
        check_writable(Path(options.directory or "", ".snakemake").absolute())
        if Path(options.directory or "").is_dir() and not shutil.disk_usage(options.directory or ".").free:
            raise InputError("the disk that holds this folder is full")
        if FULL_OUTPUT not in arguments and _wants_brief_output(options):
            LoggerPluginRegistry().register_plugin("zeno", progress_logger)
            options.logger, os.environ[WATCHED] = ["zeno"], "1"
        succeeded = args_to_api(options, parser)
    except InputError:
        raise
    except Exception as error:
        print_exception(error)
        succeeded = False
    gc.freeze()
    sys.exit(0 if succeeded else 1)
