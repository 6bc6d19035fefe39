"""The makespan against a constant power limit."""

import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from jsppr_compile.backend.referee import Referee
from jsppr_compile.driver.context import Context, available_cores, deadline_after
from jsppr_compile.driver.solve import require_sensible
from jsppr_compile.driver.supervision import supervise
from jsppr_compile.explain.curve import Curve
from jsppr_compile.explain.supply import Supply
from jsppr_compile.explain.sweep import Sweep
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.parts import require_count
from jsppr_compile.problem.result import Ending
from jsppr_compile.problem.wording import warn_past_series


def tradeoff(
    instance: Instance,
    *,
    deadline: int | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    on_progress: Callable[[Curve], None] | None = None,
) -> Curve:
    """The makespan for each constant limit at which it changes, or the least limit that meets `deadline`.

    The instance's own power limit plays no part, but its base load and generation do. `deadline` is in ticks.
    It searches until all is proved, `time_limit` seconds have passed, or Ctrl-C or SIGTERM arrives.
    `on_progress` is called, from another thread, with the curve so far.
    """
    started = time.monotonic()
    require_sensible(None, threads, seed, None)
    if deadline is not None:
        require_count(deadline, "the deadline")
    context = Context(
        instance=instance,
        referee=Referee(instance, "auto"),
        deadline=deadline_after(time_limit),
        threads=threads or available_cores(),
        seed=seed,
    )

    def curve(ending: Ending = "finished") -> Curve:
        return Curve(
            supply=sweep.supply,
            front=sweep.front,
            ample=sweep.ample,
            deadline=deadline,
            seconds=time.monotonic() - started,
            ending=ending,
        )

    def changed() -> None:
        if on_progress and not context.stop.is_set():
            on_progress(curve())

    sweep = Sweep(Supply.of(instance), context, changed)
    with _each_warning_once():
        ended = supervise(
            lambda _: sweep.trace_curve() if deadline is None else sweep.meet(deadline), context
        )
    found = curve(ended.ending)
    warn_past_series(instance, found.points[0].makespan if found.points else None)
    return found


@contextmanager
def _each_warning_once() -> Iterator[None]:
    """Every solve would repeat them."""
    with warnings.catch_warnings(record=True) as caught:
        yield
    for message in {str(each.message): each.message for each in caught}.values():
        warnings.warn(message, stacklevel=4)
