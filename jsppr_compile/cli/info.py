"""`info`: an instance's size, bounds and horizon, and the size of each artifact."""

import json
from collections.abc import Iterator
from functools import partial
from itertools import groupby
from typing import TYPE_CHECKING, Annotated

import typer

from jsppr_compile.cli.options import InstancePath, Json, ReadInstance, reads_instances
from jsppr_compile.compiler.size import MAX_SIZE, size_text
from jsppr_compile.files.escaping import printable
from jsppr_compile.problem.wording import moment_text, span_text

if TYPE_CHECKING:
    from jsppr_compile.compiler.survey import Estimate, Survey
    from jsppr_compile.frontend.roles import TakenSheet
    from jsppr_compile.problem.instance import Instance


@reads_instances
def command(
    path: InstancePath,
    read: ReadInstance,
    horizon: Annotated[
        str | None, typer.Option("--horizon", metavar="H", help="Estimate the sizes at this horizon.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Show an instance's size, rules, bounds and horizon, each artifact's size, and how tables were read.

    \b
    Example:
      jsppr-compile info inst.txt
    """
    from jsppr_compile.compiler.survey import survey
    from jsppr_compile.frontend.moments import horizon_ticks
    from jsppr_compile.frontend.read import roles_of

    with roles_of(read) as roles:
        instance = read(path)
    found = survey(instance, horizon=None if horizon is None else horizon_ticks(horizon, instance))
    if as_json:
        print(json.dumps(found.to_json() | {"tables": [each.to_json() for each in roles.sheets]}))
    else:
        print("\n".join([_describe(found), *_tables(roles.sheets)]))


def _tables(sheets: list["TakenSheet"]) -> Iterator[str]:
    if sheets:
        yield "tables, and how they were taken:"
    for file, sheet, role, columns in sheets:
        place = file if sheet is None else f"{file}, sheet {sheet!r}"
        yield f"  {printable(place)}: {role or 'not read'}"
        width = max((len(printable(each.heading)) for each in columns), default=0)
        for heading, meaning, unit in columns:
            taken = (meaning or "not read").replace("_", " ") + (f", in {unit}" if unit else "")
            yield f"    {printable(heading):<{width}}  {printable(taken)}"


def _describe(found: "Survey") -> str:
    instance, time = found.instance, partial(span_text, found.instance)
    limits = [instance.user_power(step.limit) for step in instance.limits]
    bounds = ", ".join(f"{name} {time(bound)}" for name, bound in found.bounds.items())
    rows = {
        "instance": instance.name,
        "size": f"{len(instance.jobs)} jobs, {instance.machines} machines, "
        f"{instance.operation_count} operations",
        "power limit": _limit_text(limits)
        + (f" {instance.units.power}" if limits and instance.units.power else ""),
        "rules": f"\n{'':<13}".join(_rules(instance)) or "none beyond job order, machines and power",
        "lower bound": "no schedule exists" if found.infeasible else f"{time(found.lower_bound)} ({bounds})",
        "upper bound": "the heuristic found no schedule"
        if found.upper_bound is None
        else f"{time(found.upper_bound)} (a verified heuristic schedule)",
        "horizon": f"{time(found.horizon)} (safe horizon {time(instance.safe_horizon)})",
    }
    if instance.clock:
        rows["time 0"] = moment_text(instance, 0)
    if found.time_unit > 1:
        rows["time unit"] = time(found.time_unit)
    lines = [f"{label + ':':<13}{text}" for label, text in rows.items()]
    lines.append("estimated sizes, default encoding first:")
    for format, estimates in groupby(found.estimates, key=lambda each: each.format):
        lines.append(f"  {format:<6}{''.join(f'{_cell(each):<20}' for each in estimates)}".rstrip())
    if any(each.size is not None and not each.fits for each in found.estimates):
        lines.append(f"  * past the limit of {size_text(MAX_SIZE)}, which --max-size raises")
    # The table already shows the other encodings, and without that advice the formats share a reason.
    reasons = (each.refusal.partition(". Use --encoding ")[0] for each in found.estimates if each.refusal)
    lines += dict.fromkeys(f"  - {reason}" for reason in reasons)
    return "\n".join(lines)


def _rules(instance: "Instance") -> list[str]:
    """Each rule that the shop uses, and how much of it there is."""
    operations, jobs = [each for job in instance.jobs for each in job], len(instance.jobs)
    choices = sum(bool(each.alternatives) for each in operations)
    families = {each.family for each in operations} - {None}
    stopped = {each.machine for each in instance.downtime}
    extent = {
        "alternatives": f"for {choices} of {len(operations)} operations",
        "resources": printable(", ".join(each.name for each in instance.resources)),
        "setups": f"{len(instance.setups)} listed, for {len(families)} families",
        "releases": f"for {sum(map(bool, instance.releases or ()))} of {jobs} jobs",
        "deadlines": f"for {sum(each is not None for each in instance.deadlines or ())} of {jobs} jobs",
        "downtime": f"on {len(stopped)} of {instance.machines} machines",
    }
    return [f"{rule} ({extent[rule]})" for rule in instance.rules]


def _limit_text(limits: list[int | float]) -> str:
    if len(limits) > 1:
        return f"{len(limits)} steps between {min(limits)} and {max(limits)}"
    return str(limits[0]) if limits else "none"


def _cell(estimate: "Estimate") -> str:
    size = "-" if estimate.size is None else size_text(estimate.size) + ("" if estimate.fits else "*")
    return f"{estimate.encoding} {size}"
