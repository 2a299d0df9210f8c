"""Where Snakemake falls short of what this workflow needs from it."""

import logging
import os
import shlex
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

from snakemake.common import NOTHING_TO_BE_DONE_MSG
from snakemake.logging import logger
from snakemake.rules import Rule

from zeno_lib._checks import InputError

# Snakemake keeps only the last use of each of these options.
SINGLE_USE = (("--config", "-C"), ("--configfile", "--configfiles"))
# Older releases take one priority for all jobs of a rule.
PRIORITY_BY_JOB = hasattr(Rule, "expand_priority")


def check_arguments(arguments: Sequence[str]) -> None:
    for spellings in SINGLE_USE:
        if sum(argument.partition("=")[0] in spellings for argument in arguments) > 1:
            raise InputError(f"{spellings[0]}: only its last use would count; put all values after one")


def when_idle(action: Callable[[], None]) -> None:
    """No hook of Snakemake's runs if there is nothing to do."""

    class Listener(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            if record.msg == NOTHING_TO_BE_DONE_MSG:
                action()

    logger.addHandler(Listener())


def quote_python() -> None:
    """Snakemake pastes the interpreter's path into shell commands, where a space would split it."""
    if Path(sys.executable).is_file():
        sys.executable = shlex.quote(sys.executable)


def quote_scripts(executor_settings: object) -> None:
    """The same for a script in a profile's folder, whose full path Snakemake fills in."""
    for name in ("submit_cmd", "status_cmd", "sidecar_cmd"):
        command = getattr(executor_settings, name, None)
        if command and os.path.isfile(command):  # noqa: PTH113 (may be long)
            setattr(executor_settings, name, shlex.quote(command))
