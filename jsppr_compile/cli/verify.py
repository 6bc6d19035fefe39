import json
from pathlib import Path
from typing import Annotated

import typer

from jsppr_compile.cli.options import InstancePath, Json, ReadInstance, reads_instances
from jsppr_compile.errors import WrongAnswerError
from jsppr_compile.frontend.read import read_schedule, roles_of
from jsppr_compile.problem.verify import verify
from jsppr_compile.problem.wording import span_text, warn_past_series


@reads_instances
def command(
    instance_path: InstancePath,
    schedule_path: Annotated[
        Path, typer.Argument(metavar="SCHEDULE", help="A result's JSON, a table, or the published layout.")
    ],
    as_json: Json = False,
    *,
    read: ReadInstance,
) -> None:
    """Check a schedule, and list every violation.

    Exits with 0 if the schedule is feasible, and with 1 if it is not.

    \b
    Example:
      jsppr-compile verify examples/paper_2x2.txt examples/schedules/paper_2x2.txt
    """
    with roles_of(read):
        instance = read(instance_path)
        schedule = read_schedule(schedule_path, instance)
    verification = verify(instance, schedule)
    warn_past_series(instance, verification.makespan)
    makespan, count = span_text(instance, verification.makespan), len(verification.violations)
    if as_json:
        print(json.dumps(verification.to_json()))
    elif verification.feasible:
        print(f"feasible, makespan {makespan}")
    else:
        print(f"infeasible, makespan {makespan}: {count} violation{'s' * (count > 1)}")
        for violation in verification.violations:
            print(f"  {violation.describe(instance)}")
    if not verification.feasible:
        raise typer.Exit(WrongAnswerError.exit_code)
