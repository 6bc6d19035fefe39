"""Lists the solvers, and tries them."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from jsppr_compile.cli.options import Json
from jsppr_compile.report.inventory import Finding, inventory


def command(
    names: Annotated[list[str] | None, typer.Argument(metavar="[NAME]...", help="Only these.")] = None,
    check: Annotated[
        bool, typer.Option("--check", help="Run each installed solver on a tiny instance.")
    ] = False,
    solvers: Annotated[
        Path | None, typer.Option("--solvers", metavar="FILE", help="More solvers, in TOML.")
    ] = None,
    as_json: Json = False,
) -> None:
    """List the solvers and proof checkers: what is installed, and how to get the rest.

    With --check, exit 1 if a solver answers wrongly, and 3 if one fails.

    \b
    Examples:
      jsppr-compile solvers
      jsppr-compile solvers --check --solvers my-solvers.toml mysolver
    """
    found = inventory(names or (), solvers=solvers, check=check)
    if as_json:
        listed = {
            f"{kind}s": [asdict(each) for each in found if each.kind == kind]
            for kind in ("solver", "checker")
        }
        print(json.dumps({"format": "jsppr-solvers", "version": 1, **listed}))
    else:
        print(_table(found))
    checks = {each.check for each in found}
    raise typer.Exit(1 if "wrong" in checks else 3 if "failed" in checks else 0)


def _table(found: list[Finding]) -> str:
    rows = [("NAME", "READS", "VERSION", "STATE")]
    for each in found:
        reads = "drat" if each.kind == "checker" else " ".join(each.reads) or "-"
        rows.append((each.name, reads, each.version or "-", _state(each)))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join([*map(str.ljust, row[:-1], widths), row[-1]]) for row in rows)


def _state(finding: Finding) -> str:
    if not finding.installed:
        return f"missing: {finding.install or finding.problem}"
    if finding.check is None:
        return "installed"
    return "ok" if finding.check == "ok" else f"{finding.check.upper()}: {finding.problem}"
