"""`certify`: an optimum with a proof that an independent checker accepts."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from jsppr_compile.cli.compile import MaxSize
from jsppr_compile.cli.options import Json, ReadInstance, reads_instances
from jsppr_compile.cli.show import show_result
from jsppr_compile.compiler.size import parse_size
from jsppr_compile.errors import InputError


@reads_instances
def command(
    read: ReadInstance,
    path: Annotated[
        Path | None,
        typer.Argument(metavar="INSTANCE", help="With --check: what the certificate must be about."),
    ] = None,
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="DIR", help="The folder to fill.")
    ] = None,
    check: Annotated[
        Path | None, typer.Option("--check", metavar="DIR", help="Check this certificate instead.")
    ] = None,
    prover: Annotated[
        str | None,
        typer.Option(
            "--solver", metavar="NAME", help="A SAT solver to write the proof, in place of our own prover."
        ),
    ] = None,
    checker: Annotated[
        str | None, typer.Option("--checker", metavar="NAME", help="A checker's entry in solvers.toml.")
    ] = None,
    time_limit: Annotated[
        float | None, typer.Option("--time-limit", metavar="SECONDS", help="For the whole command.")
    ] = None,
    threads: Annotated[
        int | None, typer.Option("--threads", metavar="N", min=1, help="For finding the optimum.")
    ] = None,
    solvers: Annotated[
        Path | None, typer.Option("--solvers", metavar="FILE", help="More solvers and checkers.")
    ] = None,
    max_size: MaxSize = "1G",
    as_json: Json = False,
) -> None:
    """Prove an optimum, or infeasibility, with a DRAT proof that an independent checker accepts.

    Exits 0 only after a check has passed, 1 on a rejection, and 3 without a verdict.

    \b
    Example:
      jsppr-compile certify inst.txt -o certificate
      jsppr-compile certify --check certificate
    """
    from jsppr_compile.certify.certificate import FILES
    from jsppr_compile.certify.certification import certify, check_certificate
    from jsppr_compile.files.writing import require_distinct
    from jsppr_compile.frontend.read import input_files

    limit = parse_size(max_size)
    if check is not None and output is None:
        instance = None if path is None else read(path)
        result = check_certificate(
            check, instance=instance, checker=checker, time_limit=time_limit, solvers=solvers, max_size=limit
        )
    elif check is None and path is not None and output is not None:
        require_distinct([output / name for name in FILES], [path, *input_files(read)])
        result = certify(
            read(path),
            output,
            prover=prover,
            checker=checker,
            time_limit=time_limit,
            threads=threads,
            solvers=solvers,
            max_size=limit,
            on_step=_show_step,
        )
    else:
        raise InputError("use 'certify INSTANCE -o DIR' to make a certificate, or 'certify --check DIR'")
    show_result(result, as_json=as_json)
    raise typer.Exit(0 if result.evidence == "checked" else 3)


def _show_step(step: str) -> None:
    if sys.stderr.isatty():
        print(f"{step} ...", file=sys.stderr)
