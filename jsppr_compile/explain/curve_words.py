"""A trade-off as a table and in sentences, which claim no more than is proved."""

from typing import TYPE_CHECKING

from jsppr_compile.files.escaping import printable
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.wording import moment_text, power_text, span_text

if TYPE_CHECKING:
    from jsppr_compile.explain.curve import Curve, Point


def describe(curve: "Curve") -> str:
    ending = "" if curve.ending == "finished" else f", {curve.ending.replace('-', ' ')}"
    lines = [
        f"instance:    {printable(curve.instance.name)}",
        f"status:      {curve.status} ({curve.seconds:.2f} s{ending})",
    ]
    if curve.points:
        rows = table(curve)
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines += ["", *("  ".join(["", *map(str.rjust, row[:-1], widths), row[-1]]) for row in rows)]
    return "\n".join([*lines, "", *findings(curve)])


def table(curve: "Curve") -> list[tuple[str, ...]]:
    """The headings, and a row for each point."""
    instance = curve.instance
    rows = [("limit", "makespan", "end", "status")]
    for each in curve.points:
        times = span_text(instance, each.makespan), moment_text(instance, each.makespan)
        rows.append((power_text(instance, each.limit), *times, _proof(instance, each)))
    return [row if instance.clock else (*row[:2], row[3]) for row in rows]


def findings(curve: "Curve") -> list[str]:
    if curve.lower_bound is None:
        return ["No limit allows a schedule: the shop's other rules conflict, and 'solve' says which."]
    found = _about_the_curve(curve) if curve.deadline is None else _about_the_deadline(curve, curve.deadline)
    return found + _about_the_base_load(curve)


def _proof(instance: Instance, point: "Point") -> str:
    doubts = []
    if point.lower_bound < point.makespan:
        doubts.append(f"makespan {span_text(instance, point.lower_bound)}")
    if point.limit_lower_bound < point.limit:
        doubts.append(f"limit {power_text(instance, point.limit_lower_bound)}")
    return f"not proved (lower bounds: {', '.join(doubts)})" if doubts else "optimal"


def _about_the_curve(curve: "Curve") -> list[str]:
    instance, points = curve.instance, curve.points
    if not points:
        return ["No schedule was found in the time, and it is not proved that there is none."]
    first, last, floor = points[0], points[-1], curve.limit_lower_bound or 0
    lines = []
    if floor < first.limit:
        lines.append(f"No schedule was found under less than {power_text(instance, first.limit)}.")
    if floor:
        lines.append(f"No limit below {power_text(instance, floor)} allows a schedule.")
    top = power_text(instance, last.limit)
    if curve.lower_bound == last.makespan:
        lines.append(f"Nothing is gained above {top}.")
    else:
        least = span_text(instance, curve.lower_bound or 0)
        lines.append(f"No gain was found above {top}. Under any limit the makespan is at least {least}.")
    if not all(map(curve.is_step_proved, range(len(points) - 1))):
        lines.append("Every schedule is verified, but shorter ones may exist, also between these limits.")
    return lines


def _about_the_deadline(curve: "Curve", deadline: int) -> list[str]:
    instance, floor = curve.instance, curve.limit_lower_bound
    due = f"ends all work by {moment_text(instance, deadline)}"
    if curve.points:
        limit = power_text(instance, curve.points[0].limit)
        if floor == curve.points[0].limit:
            return [f"The least limit that {due} is {limit}."]
        none = f"None below {power_text(instance, floor)} does" if floor else "A lower one may too"
        return [f"A limit of {limit} {due}. {none}, and the least is not proved."]
    if floor is None:
        lines = [f"No limit {due}."]
    else:
        lines = [f"No limit was found that {due}, and it is not proved that none does."]
    if curve.front.found:
        makespan = curve.front.found[-1].makespan
        which = "earliest possible end" if makespan == curve.lower_bound else "earliest end found"
        lines.append(f"With ample power, the {which} is {moment_text(instance, makespan)}.")
    return lines


def _about_the_base_load(curve: "Curve") -> list[str]:
    """The shop then stands still, which keeps to the rules but not to a contract."""
    instance, offsets = curve.instance, curve.supply.offsets
    peaks = ((each.limit, -min(offsets.during(0, max(0, each.makespan - 1)))) for each in curve.points)
    exceeded = [(limit, peak) for limit, peak in peaks if peak > limit]
    if not exceeded:
        return []
    limit, peak = power_text(instance, exceeded[-1][0]), power_text(instance, max(n for _, n in exceeded))
    which = f"limits up to {limit}" if exceeded[1:] else f"the limit of {limit}"
    return [f"The base load alone, less any generation, reaches {peak} and so exceeds {which} at times."]
