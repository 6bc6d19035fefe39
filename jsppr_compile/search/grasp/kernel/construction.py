"""Randomised greedy constructions.

Each step places the mode whose earliest start, less its urgency, is least. Urgency is a weighted sum of
features of the mode. Which weights suit a shop varies, so new ones are mostly drawn near the best so far.
"""

from jsppr_compile.search.flat import INFINITY
from jsppr_compile.search.grasp.kernel.plans import appraise, sort_by_start
from jsppr_compile.search.grasp.kernel.profile import earliest_start, occupy, resume_at
from jsppr_compile.search.grasp.kernel.state import FEATURES, URGENCY_FEATURES, WEIGHTS, State
from jsppr_compile.search.native.randomness import below, fraction

# With more jobs than this under way, each choice would cost more than it gains.
OPEN_JOBS = 256


def draw_weights(s: State, afresh: bool) -> None:
    scale = 1.0 / (1 << below(s.generator, 8))
    for index in range(WEIGHTS):
        noise = fraction(s.generator)
        if afresh:
            s.trial.weights[index] = (
                noise * noise * 4.0 * (1.0 if URGENCY_FEATURES <= index < FEATURES else scale)
            )
        elif below(s.generator, 3) == 0:
            s.trial.weights[index] = s.current.weights[index] * (0.5 + noise * noise * 1.7)
        else:
            s.trial.weights[index] = s.current.weights[index]


def open_operation(s: State, index: int, o: int, since: int) -> None:
    s.front[index] = o
    for m in range(s.shop.first_mode[o], s.shop.first_mode[o + 1]):
        s.mode_start[m] = since
        s.urgency[m] = s.trial.weights[FEATURES] * s.shop.longest * fraction(s.generator) * 2.0
        for feature in range(FEATURES):
            s.urgency[m] += s.trial.weights[feature] * s.features[m * FEATURES + feature]


def most_pressing(s: State, waiting: int) -> int:
    """Gives it its mode. Starts only move later, so a stale one that is too late needs no second look."""
    chosen, least = 0, float(INFINITY)
    for index in range(waiting):
        o = s.front[index]
        for m in range(s.shop.first_mode[o], s.shop.first_mode[o + 1]):
            if s.mode_start[m] - s.urgency[m] < least:
                s.mode_start[m] = earliest_start(s, m, s.mode_start[m])
                s.work += 1
                if s.mode_start[m] - s.urgency[m] < least:
                    chosen, least = index, s.mode_start[m] - s.urgency[m]
                    s.trial.mode[o] = m
    s.work += waiting >> 4
    return chosen


def construct(s: State, first: int) -> None:
    """Makes the trial the current plan up to position `first`, and builds the rest anew."""
    shop, trial = s.shop, s.trial
    since = resume_at(s, first)
    for job in range(shop.jobs):
        s.next_of_job[job] = shop.job_first[job]
    for position in range(first):
        s.next_of_job[shop.job[trial.order[position]]] += 1

    opened = waiting = 0
    for position in range(first, shop.size):
        while waiting < OPEN_JOBS and opened < shop.jobs:
            job = s.opening_order[opened]
            if s.next_of_job[job] < shop.job_first[job + 1]:
                open_operation(s, waiting, s.next_of_job[job], since)
                waiting += 1
            opened += 1
        chosen = most_pressing(s, waiting)
        o = trial.order[position] = s.front[chosen]
        trial.start[o] = s.mode_start[trial.mode[o]]
        occupy(s, trial.mode[o], trial.start[o])
        if opened < shop.jobs:
            since = max(since, trial.start[o] - shop.longest)
        if o + 1 < shop.job_first[shop.job[o] + 1]:
            open_operation(s, chosen, o + 1, max(s.time[0], trial.start[o]))
        else:
            waiting -= 1
            s.front[chosen] = s.front[waiting]
    sort_by_start(trial, first, shop.size)
    appraise(s, trial)
