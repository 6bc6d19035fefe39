"""An operation that does not fit under the limit even with the shop to itself."""

from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from jsppr_compile.explain.words import demand_json, demand_text, operation_name, place_of
from jsppr_compile.presolve.domains import earliest_runs, fitting_starts
from jsppr_compile.presolve.lowering import lower_as_given
from jsppr_compile.presolve.shop import POWER, Shop
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.violation import Place
from jsppr_compile.problem.wording import moment_text, power_text


class Attempt(NamedTuple):
    """Started at `start`, the operation runs until `time`, when it needs `draw` and the limit is `limit`."""

    start: int
    time: int
    draw: int
    limit: int


@dataclass(frozen=True, kw_only=True)
class Misfit:
    """The operation fits at no time from `ready` on.

    With `last_start` None it fits nowhere at all. Otherwise that is its last chance, and its job cannot get
    to it before `ready`. `attempt` is the start that gets furthest, or None if the limit never allows one.
    """

    instance: Instance
    place: Place
    ready: int
    last_start: int | None
    highest_limit: int
    attempt: Attempt | None

    def describe(self) -> str:
        instance = self.instance
        time, power = partial(moment_text, instance), partial(power_text, instance)
        name, demand = operation_name(instance, self.place), demand_text(lower_as_given(instance), self.place)
        if self.last_start is None:
            lines, since = [f"No schedule exists: {name} fits nowhere.", f"It {demand}."], "The"
        else:
            lines = [
                f"No schedule exists: {name} cannot be reached in time, even with no other job in the shop.",
                f"It {demand}, so it must start by {time(self.last_start)}.",
                f"The operations before it cannot end before {time(self.ready)}.",
            ]
            since = "From then on the"
        if self.attempt is None:
            lines.append(f"{since} limit is never above {power(self.highest_limit)}.")
        else:
            start, until, draw, limit = self.attempt
            lines.append(
                f"{since} best start is {time(start)}, but at {time(until)} the limit falls to "
                f"{power(limit)} while it still needs {power(draw)}."
            )
        return "\n".join(lines)

    def to_json(self) -> dict[str, Any]:
        time, power = self.instance.user_time, self.instance.user_power
        attempt = self.attempt and {
            "start": time(self.attempt.start),
            "time": time(self.attempt.time),
            "draw": power(self.attempt.draw),
            "limit": power(self.attempt.limit),
        }
        return {
            "kind": "operation" if self.last_start is None else "job",
            **demand_json(lower_as_given(self.instance), self.place),
            "ready": time(self.ready),
            "last_start": None if self.last_start is None else time(self.last_start),
            "highest_limit": power(self.highest_limit),
            "best_attempt": attempt,
        }


def find_misfit(instance: Instance) -> Misfit | None:
    """For a shop without further rules. None if every job can run alone.

    An operation that fits nowhere comes before one that is reached too late.
    """
    shop = lower_as_given(instance)
    horizon, head = shop.safe_horizon, earliest_runs(shop)[0]
    # In a job that fails, these are the operation at which it does and all that follow.
    stuck = [o for o in range(shop.size) if head[o] > horizon]
    if not stuck:
        return None
    nowhere = next((o for o in stuck if not fitting_starts(shop, o, horizon)), None)
    if nowhere is None:
        o = stuck[0]
        ready, last_start = head[o - 1] + shop.duration[o - 1], fitting_starts(shop, o, horizon)[-1][1]
    else:
        o, ready, last_start = nowhere, 0, None
    limit = shop.capacity[POWER]
    steps = [(ready, limit.at(ready)), *(step for step in limit if step[0] > ready)]
    return Misfit(
        instance=instance,
        place=place_of(shop, o),
        ready=ready,
        last_start=last_start,
        highest_limit=max(limit for _, limit in steps),
        attempt=_best_attempt(shop, o, steps),
    )


def _best_attempt(shop: Shop, o: int, steps: list[tuple[int, int]]) -> Attempt | None:
    """A start later than one that is still running would meet the same shortage sooner, so one pass does."""
    attempts, start = [], None
    for time, limit in steps:
        if start is not None:
            draw = shop.draw(o, POWER, time - start)
            if limit < draw:
                attempts.append(Attempt(start, time, draw, limit))
                start = None
        elif limit >= shop.draw(o, POWER):
            start = time
    return max(attempts, key=lambda attempt: attempt.time - attempt.start, default=None)
