"""The entry point: finds the command, runs it, and turns errors into one message and an exit code."""

import os
import sys
import warnings
from importlib import import_module
from typing import Any

from jsppr_compile.cli.shortcut import plain_solve_arguments
from jsppr_compile.errors import JspprError, JspprWarning
from jsppr_compile.version import __version__

# Each is a module of this package with a function `command`.
COMMANDS = (
    "compile", "solve", "tradeoff", "decode", "verify", "info", "plot", "solvers", "generate", "batch",
    "report", "certify", "pack", "warm",
)  # fmt: skip

OVERVIEW = """Compile, solve and verify job shops under a time-varying power limit.

Without a command, the arguments go to compile.

\b
Examples:
  jsppr-compile inst.txt --to opb
  jsppr-compile solve inst.txt --plot schedule.svg
"""


def main() -> None:
    arguments = sys.argv[1:]
    if arguments == ["--version"]:
        print(f"jsppr-compile {__version__}")
        return
    warnings.showwarning = _show_warning
    warnings.simplefilter("always", JspprWarning)
    _print_any_name()
    try:
        if arguments[:1] == ["solve"] and (values := plain_solve_arguments(arguments[1:])):
            _solve_and_leave(values)
        _run(arguments)
    except JspprError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(error.exit_code)
    except KeyboardInterrupt:
        sys.exit(130)
    except BrokenPipeError:
        # The reader left, as `head` does. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        print(f"error: {place}{error.strerror or error}", file=sys.stderr)
        sys.exit(2)


def _solve_and_leave(values: dict[str, Any]) -> None:
    from jsppr_compile.cli.solving import solve_and_show
    from jsppr_compile.frontend.read import read_instance

    code = solve_and_show(read=read_instance, **values)
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(code)  # taking the interpreter apart would cost a tenth of a small solve


def _run(arguments: list[str]) -> None:
    import typer

    app = typer.Typer(
        help=OVERVIEW,
        add_completion=False,
        no_args_is_help=True,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    names: tuple[str, ...]
    if not arguments or arguments[0] in ("-h", "--help"):
        names, program = COMMANDS, "jsppr-compile"
    elif arguments[0] in COMMANDS:
        # Only the command that runs is imported: start-up is most of the time on a small instance.
        names, program, arguments = (arguments[0],), f"jsppr-compile {arguments[0]}", arguments[1:]
    else:
        names, program = ("compile",), "jsppr-compile"
    for name in names:
        app.command(name)(import_module(f"jsppr_compile.cli.{name}").command)
    app(arguments, prog_name=program)


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    print(f"warning: {message}", file=sys.stderr)


def _print_any_name() -> None:
    """A job's name must not crash the output on a terminal that cannot show it."""
    if reconfigure := getattr(sys.stdout, "reconfigure", None):
        reconfigure(errors="backslashreplace")
