"""One operation at a time on each machine, with the setups between them."""

from collections.abc import Sequence

from jsppr_compile.encode.linear.ladder import Ladder, confine, cut
from jsppr_compile.encode.linear.model import LinearModel, start
from jsppr_compile.encode.linear.pairs import pairs_that_may_meet
from jsppr_compile.presolve.frame import Frame

_Condition = tuple[int, bool]  # a binary, and the value at which a row applies


def keep_machines_apart(model: LinearModel, frame: Frame) -> None:
    """Under the triangle inequality, a setup holds between any two modes on a machine, neighbours or not."""
    shop = frame.shop
    longest_setup = max((gap for table in shop.setups.values() for gap in table.values()), default=0)
    queues = [dict.fromkeys(shop.operation[m] for m in queue) for queue in frame.machines]
    for number, o, q in pairs_that_may_meet(model.sampler, frame, queues, longest_setup):
        # Two operations are ordered once, at the first machine that they share.
        if not shop.flexible or not any(o in queue and q in queue for queue in queues[:number]):
            _order(model, frame, o, q)


def _order(model: LinearModel, frame: Frame, o: int, q: int) -> None:
    """`o` is the higher number, so within a job it is the later one."""
    shop = frame.shop
    rivals = [(m, n) for m in frame.modes[o] for n in frame.modes[q] if _may_clash(frame, m, n)]
    if shop.job[o] == shop.job[q]:
        for m, n in rivals:
            if shop.setup(n, m):
                _precedes(model, frame, n, m)
    elif rivals and len(frame.modes[o]) == len(frame.modes[q]) == 1:
        [(m, n)] = rivals
        low, high = frame.earliest[o] - frame.latest[q], frame.latest[o] - frame.earliest[q]
        lags = cut([(low, min(high, -_gap(frame, m, n))), (max(low, _gap(frame, n, m)), high)], ())
        confine(model, {start(o): 1, start(q): -1}, Ladder(model, f"y_{o}_{q}", lags))
    elif rivals:
        later = model.binary(f"z_{o}_{q}")
        for m, n in rivals:
            _precedes(model, frame, n, m, [(later, True)])
            _precedes(model, frame, m, n, [(later, False)])


def _may_clash(frame: Frame, m: int, n: int) -> bool:
    shop, domains = frame.shop, frame.mode_domains
    return (
        shop.machine[m] == shop.machine[n]
        and min(shop.duration[m], shop.duration[n]) > 0
        and domains[m][-1][1] + _gap(frame, m, n) > domains[n][0][0]
        and domains[n][-1][1] + _gap(frame, n, m) > domains[m][0][0]
    )


def _precedes(model: LinearModel, frame: Frame, m: int, n: int, when: Sequence[_Condition] = ()) -> None:
    """If both modes are chosen and the conditions hold. Each that fails loosens the row by all it asks."""
    o, q = frame.shop.operation[m], frame.shop.operation[n]
    conditions = [*when, *((model.chosen[mode], True) for mode in (m, n) if mode in model.chosen)]
    gap = _gap(frame, m, n)
    big_m = gap - (frame.earliest[q] - frame.latest[o])
    model.require(
        {start(q): 1, start(o): -1} | {binary: -big_m if value else big_m for binary, value in conditions},
        ">=",
        gap - big_m * sum(value for _, value in conditions),
    )


def _gap(frame: Frame, m: int, n: int) -> int:
    """From the start of `m` to that of `n`, at least, if `m` is first."""
    return frame.shop.duration[m] + frame.shop.setup(m, n)
