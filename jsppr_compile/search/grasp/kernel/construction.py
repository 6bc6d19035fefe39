"""Randomised greedy constructions.

Each step places the operation whose earliest start, less its urgency, is least. Urgency blends features of
the operation by a taste. Which taste suits a shop varies, so new ones are mostly drawn near the best so far.
"""

from jsppr_compile.search.grasp.kernel.profile import earliest_fit, occupy, ready_time, resume_at
from jsppr_compile.search.grasp.kernel.solutions import appraise, sort_by_start
from jsppr_compile.search.grasp.kernel.state import FEATURES, INFINITY, Searcher
from jsppr_compile.search.native.randomness import below, fraction

# With more jobs than this under way, each choice would cost more than it gains.
OPEN_JOBS = 256


def draw_taste(s: Searcher, afresh: bool) -> None:
    scale = 1.0 / (1 << below(s.generator, 8))
    for feature in range(FEATURES + 1):
        luck = fraction(s.generator)
        if afresh:
            s.trial.taste[feature] = scale * luck * luck * 4.0
        elif below(s.generator, 3) == 0:
            s.trial.taste[feature] = s.current.taste[feature] * (0.5 + luck * luck * 1.7)
        else:
            s.trial.taste[feature] = s.current.taste[feature]


def draw_urgencies(s: Searcher, first: int) -> None:
    """The last entry of the taste weighs luck."""
    for position in range(first, s.size):
        o = s.current.order[position]
        s.urgency[o] = s.trial.taste[FEATURES] * s.longest * fraction(s.generator) * 2.0
        for feature in range(FEATURES):
            s.urgency[o] += s.trial.taste[feature] * s.features[o * FEATURES + feature]


def most_pressing(s: Searcher, waiting: int) -> int:
    """Starts only ever move later, so a stale one that is already too late needs no second look."""
    chosen, least = 0, float(INFINITY)
    for index in range(waiting):
        o = s.front[index]
        if s.front_start[index] - s.urgency[o] < least:
            s.front_start[index] = earliest_fit(s, o, ready_time(s, o, s.front_start[index]))
            s.work += 1
            if s.front_start[index] - s.urgency[o] < least:
                chosen, least = index, s.front_start[index] - s.urgency[o]
    s.work += waiting >> 4
    return chosen


def construct(s: Searcher, first: int) -> None:
    """Makes the trial the current solution up to position `first`, and builds the rest anew."""
    trial = s.trial
    draw_urgencies(s, first)
    since = resume_at(s, first)
    for job in range(s.jobs):
        s.next_of_job[job] = s.job_first[job]
    for position in range(first):
        s.next_of_job[s.job[trial.order[position]]] += 1

    opened = waiting = 0
    for position in range(first, s.size):
        while waiting < OPEN_JOBS and opened < s.jobs:
            if s.next_of_job[opened] < s.job_first[opened + 1]:
                s.front[waiting] = s.next_of_job[opened]
                s.front_start[waiting] = since
                waiting += 1
            opened += 1
        chosen = most_pressing(s, waiting)
        o = trial.order[position] = s.front[chosen]
        trial.start[o] = s.front_start[chosen]
        occupy(s, o, trial.start[o])
        if opened < s.jobs:
            since = max(since, trial.start[o] - s.longest)
        if o + 1 < s.job_first[s.job[o] + 1]:
            s.front[chosen] = o + 1
        else:
            waiting -= 1
            s.front[chosen] = s.front[waiting]
            s.front_start[chosen] = s.front_start[waiting]
    sort_by_start(trial, first, s.size)
    appraise(s, trial)
