"""The constraints on modes, jobs and machines, which every encoding but `paper` shares."""

from collections.abc import Iterator

from jsppr_compile.encode.boolean.formula import FALSE, TRUE
from jsppr_compile.encode.boolean.ladder import negated
from jsppr_compile.encode.boolean.pairs import Overlaps, overlapping_pairs
from jsppr_compile.encode.boolean.starts import Starts
from jsppr_compile.encode.sampling import INNER
from jsppr_compile.presolve.ranges import without


def keep_mode_domains(starts: Starts) -> None:
    """A chosen mode starts in its own domain, which keeps the dates and its machine's downtime."""
    frame = starts.frame
    for o in starts.each(starts.choices.open):
        for m in starts.each(frame.modes[o], INNER):
            holes = without(frame.earliest[o], frame.latest[o], frame.mode_domains[m])
            inside = starts.at_least(o, [first for first, _ in holes])
            past = starts.at_least(o, [last + 1 for _, last in holes])
            starts.formula.add(*negated(starts.chosen(m)), -inside, past)


def keep_job_order(starts: Starts) -> None:
    frame, duration = starts.frame, starts.frame.shop.duration
    for o in starts.each([o for job in frame.shop.jobs for o in job[:-1]], size=starts.cost):
        shortest = min(duration[m] for m in frame.modes[o])
        starts.require_gap(o, o + 1, shortest)
        for m in starts.each([m for m in frame.modes[o] if duration[m] > shortest], INNER):
            starts.require_gap(o, o + 1, duration[m], *starts.chosen(m))


def keep_machines_apart(starts: Starts) -> None:
    """Under the triangle inequality, a setup holds between any two modes on a machine, neighbours or not."""
    shop, horizon = starts.frame.shop, starts.frame.horizon
    for m, n in machine_pairs(starts):
        o, q = shop.operation[m], shop.operation[n]
        # A setup past the horizon rules out its order just as well, and this way it fits in 64 bits.
        forward, backward = (shop.duration[a] + min(shop.setup(a, b), horizon) for a, b in ((m, n), (n, m)))
        unless = negated(starts.chosen(m) + starts.chosen(n))
        if shop.job[o] == shop.job[q]:
            if o != q and shop.setup(m, n):
                starts.formula.add_one(*unless, starts.gap(o, q, forward))
        elif not unless:
            starts.order(o, q, forward, backward)
        else:
            o_first, q_first = starts.gap(o, q, forward), starts.gap(q, o, backward)
            starts.formula.add_one(*unless, o_first, q_first)
            if not {o_first, q_first} & {TRUE, FALSE}:
                starts.formula.add_one(-o_first, -q_first)


def machine_pairs(starts: Starts) -> Iterator[tuple[int, int]]:
    """The modes on one machine that their domains do not keep apart."""
    frame, shop = starts.frame, starts.frame.shop
    longest_setup = {machine: max(table.values()) for machine, table in shop.setups.items()}
    begin = [domain[0][0] if domain else 0 for domain in frame.mode_domains]
    end = [
        domain[-1][1] + duration + longest_setup.get(machine, 0) if domain else 0
        for domain, duration, machine in zip(frame.mode_domains, shop.duration, shop.machine, strict=True)
    ]
    queues = [Overlaps(queue, begin, end) for queue in frame.machines]
    return overlapping_pairs(starts.formula.sampler, queues, lambda m: starts.cost(shop.operation[m]))
