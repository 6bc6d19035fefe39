"""One move: give an operation another place in the order or another mode, and place again what changes.

Between moves the trial equals the current plan.
"""

from jsppr_compile.search.grasp.kernel.plans import makespan_of, sort_by_start
from jsppr_compile.search.grasp.kernel.profile import earliest_start, occupy, resume_at
from jsppr_compile.search.grasp.kernel.state import State
from jsppr_compile.search.native.randomness import below

# Of the longest duration, how much a trial that is behind may yet be expected to make up.
RECOVERY = 0.05
NEARBY = 6


def clamp(s: State, position: int) -> int:
    return max(0, min(position, s.shop.size - 1))


def shift(s: State, source: int, target: int) -> None:
    """Moves an operation in the trial's order, along with those of its job that lie on the way."""
    order = s.trial.order
    direction = 1 if target > source else -1
    job = s.shop.job[order[source]]
    carried = 0
    for distance in range(abs(target - source) + 1):
        position = source + direction * distance
        if s.shop.job[order[position]] == job:
            s.carried[carried] = order[position]
            carried += 1
        else:
            order[position - direction * carried] = order[position]
    for index in range(carried):
        order[target - direction * (carried - 1 - index)] = s.carried[index]


def place_again(s: State, first: int, last: int, allowance: float) -> bool:
    """Places the trial from position `first` on. False once it looks set to cost over `allowance` more.

    Past `last`, it stops where everything that moved has ended: the rest of the schedule still fits.
    """
    shop, current, trial = s.shop, s.current, s.trial
    since = resume_at(s, first)
    disturbed_until = -1
    drift = 0.0
    hopeless = allowance + shop.longest * RECOVERY
    for position in range(first, shop.size):
        o = trial.order[position]
        if position > last and current.start[o] >= disturbed_until:
            break
        m, old_mode = trial.mode[o], current.mode[o]
        start = earliest_start(s, m, since)
        s.trial_end = position + 1
        s.work += 1
        if start != current.start[o] or m != old_mode:
            end = start + shop.duration[m]
            late = end > shop.due[o] and current.makespan <= shop.safe_horizon
            if late or end + shop.tail[o] > current.makespan + hopeless:
                return False
            trial.start[o] = start
            drift += s.start_cost[o] * (start - current.start[o]) + s.mode_cost[m] - s.mode_cost[old_mode]
            if position > last and drift > hopeless and current.makespan <= shop.safe_horizon:
                return False
            last_end = max(end, current.start[o] + shop.duration[old_mode])
            disturbed_until = max(disturbed_until, last_end + shop.longest_setup)
        occupy(s, m, start)
    trial.makespan = makespan_of(s, trial)
    s.work += s.shop.jobs >> 4
    trial.cost = current.cost + (trial.makespan - current.makespan) + drift
    return trial.cost <= current.cost + allowance


def change_mode(s: State, o: int) -> None:
    """Now and then, to any of its modes."""
    first, count = s.shop.first_mode[o], s.shop.first_mode[o + 1] - s.shop.first_mode[o]
    if count > 1 and below(s.generator, 2) == 0:
        s.trial.mode[o] = first + below(s.generator, count)


def try_move(s: State, allowance: float) -> None:
    """Makes a random move of up to `s.reach` places, and keeps it if it costs at most `allowance`."""
    current, trial = s.current, s.trial
    source = below(s.generator, s.shop.size)
    distance = 1 + below(s.generator, 1 + below(s.generator, s.reach))
    later = below(s.generator, 3) == 0
    target = clamp(s, source + distance if later else source - distance)
    first, last = min(source, target), max(source, target)
    change_mode(s, trial.order[source])
    shift(s, source, target)
    if last - first > 1 and below(s.generator, 5) < 3:  # a swap
        shift(s, target - 1 if later else target + 1, source)
    # Some gains need several changes in one place, none of which pays alone.
    while below(s.generator, 5) < 2:
        source = clamp(s, first - 2 + below(s.generator, last - first + 5))
        target = clamp(s, source - NEARBY + below(s.generator, 2 * NEARBY + 1))
        first, last = min(first, source, target), max(last, source, target)
        change_mode(s, trial.order[source])
        shift(s, source, target)

    accepted = place_again(s, first, last, allowance)
    end = max(s.trial_end, last + 1)
    kept, dropped = (trial, current) if accepted else (current, trial)
    if accepted:
        sort_by_start(trial, first, end)
    for position in range(first, end):
        o = dropped.order[position] = kept.order[position]
        dropped.start[o], dropped.mode[o] = kept.start[o], kept.mode[o]
    dropped.makespan, dropped.cost = kept.makespan, kept.cost
