"""The constraints on modes, jobs and machines, which every encoding but `paper` shares."""

from collections.abc import Iterator

import numpy as np

from jsppr_compile.encode.boolean.simplify import TRUE
from jsppr_compile.encode.boolean.starts import Starts
from jsppr_compile.encode.ragged import Numbers, numbers
from jsppr_compile.presolve.ranges import without


def keep_mode_domains(starts: Starts) -> None:
    """A chosen mode starts in its own domain, which keeps the dates and its machine's downtime."""
    frame = starts.frame
    modes = [(o, m) for o, each in enumerate(frame.modes) if len(each) > 1 for m in each]
    with starts.formula.places(len(modes)) as places:
        holes = [
            (o, m, *hole)
            for o, m in map(modes.__getitem__, places.tolist())
            for hole in without(frame.earliest[o], frame.latest[o], frame.mode_domains[m])
        ]
        o, m, first, last = np.array(holes, dtype=np.int64).reshape(-1, 4).T
        starts.formula.add(-starts.chosen(m), -starts.at_least(o, first), starts.at_least(o, last + 1))


def keep_job_order(starts: Starts) -> None:
    tables = starts.tables
    shortest = np.minimum.reduceat(tables.duration[tables.modes], tables.first_mode)
    followed = np.append(tables.job[:-1] == tables.job[1:], False)
    o = np.flatnonzero(followed)
    starts.require_gap(o, o + 1, shortest[o])
    o = tables.operation[tables.modes]
    longer = followed[o] & (tables.duration[tables.modes] > shortest[o])
    o, m = o[longer], tables.modes[longer]
    starts.require_gap(o, o + 1, tables.duration[m], starts.chosen(m))


def keep_machines_apart(starts: Starts) -> None:
    """Under the triangle inequality, a setup holds between any two modes on a machine, neighbours or not."""
    tables, add, chosen = starts.tables, starts.formula.add, starts.chosen
    for m, n in machine_pairs(starts):
        o, q, setup = tables.operation[m], tables.operation[n], tables.setup(m, n)
        forward, backward = tables.duration[m] + setup, tables.duration[n] + tables.setup(n, m)
        one_job, certain = tables.job[o] == tables.job[q], (chosen(m) == TRUE) & (chosen(n) == TRUE)

        i = ~one_job & certain
        starts.order(o[i], q[i], forward[i], backward[i])

        i = ~one_job & np.logical_not(certain)
        o_first, q_first = starts.gap(o[i], q[i], forward[i]), starts.gap(q[i], o[i], backward[i])
        add(-chosen(m[i]), -chosen(n[i]), o_first, q_first)
        both_open = (np.abs(o_first) != TRUE) & (np.abs(q_first) != TRUE)
        add(-o_first[both_open], -q_first[both_open])

        i = one_job & (o != q) & (setup > 0)
        add(-chosen(m[i]), -chosen(n[i]), starts.gap(o[i], q[i], forward[i]))


def machine_pairs(starts: Starts) -> Iterator[tuple[Numbers, Numbers]]:
    """The modes on one machine that their domains do not keep apart, with the lower number first."""
    frame, shop = starts.frame, starts.frame.shop
    by_begin, partners = [numbers([])], [numbers([])]
    for queue in frame.machines:
        setup = min(max(shop.setups.get(shop.machine[queue[0]], {}).values(), default=0), frame.horizon)
        begin = numbers(frame.mode_domains[m][0][0] for m in queue)
        end = numbers(frame.mode_domains[m][-1][1] + shop.duration[m] + setup for m in queue)
        order = begin.argsort(kind="stable")
        by_begin.append(numbers(queue)[order])
        partners.append(begin[order].searchsorted(end[order]) - np.arange(1, len(queue) + 1))
    modes = np.concatenate(by_begin)
    for place, k in starts.formula.nested(np.concatenate(partners)):
        m, n = modes[place], modes[place + 1 + k]
        yield np.minimum(m, n), np.maximum(m, n)
