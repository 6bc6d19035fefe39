"""Overload checking and edge-finding on a machine, in quadratic time (after Nuijten 1994).

It is written for earliest starts. With `mirror` 1, time runs backwards and it lowers latest starts.
"""

from jsppr_compile.search.learning.kernel.state import INFINITY, State
from jsppr_compile.search.learning.kernel.trail import because, because_it_holds, deduce, holds, rule_out


def because_within(s: State, task: int, mirror: int, begin: int, end: int) -> None:
    m = s.task_mode[task]
    view = 2 * s.mode_operation[m] + mirror
    because_it_holds(s, s.mode_view[m])
    because(s, view, begin + mirror * s.duration[m])
    because(s, view ^ 1, (1 - mirror) * s.duration[m] - end)


def list_tasks(s: State, machine: int, mirror: int) -> int:
    """The modes that may still be chosen, by earliest start. Only a chosen one has work."""
    members, first, end = (
        s.members,
        s.first_member[2 * machine + mirror],
        s.first_member[2 * machine + mirror + 1],
    )
    for index in range(first, end):
        m, place = members[index], index
        begin = s.bound[2 * s.mode_operation[m] + mirror] - mirror * s.duration[m]
        while place > first and s.task_begin[place - first - 1] > begin:
            members[place], s.task_begin[place - first] = members[place - 1], s.task_begin[place - first - 1]
            place -= 1
        members[place], s.task_begin[place - first] = m, begin
    count = 0
    for index in range(first, end):
        m = members[index]
        if not holds(s, s.mode_view[m] ^ 1):
            s.task_mode[count], s.task_begin[count] = m, s.task_begin[index - first]
            s.task_end[count] = (1 - mirror) * s.duration[m] - s.bound[2 * s.mode_operation[m] + 1 - mirror]
            s.task_work[count] = s.duration[m] if holds(s, s.mode_view[m]) else 0
            count += 1
    s.work += 3 * (end - first)
    return count


def because_set(s: State, count: int, mirror: int, due: int, begin: int, inner: int, end: int) -> None:
    """The tasks due by `due` that begin from `begin` on lie before `end`; some begin from `inner` on."""
    for task in range(count):
        if s.task_work[task] > 0 and s.task_end[task] <= due and s.task_begin[task] >= begin:
            because_within(s, task, mirror, inner if s.task_begin[task] >= inner else begin, end)


def work_from(s: State, count: int, due: int, begin: int) -> int:
    work = 0
    for task in range(count):
        work += s.task_work[task] if s.task_end[task] <= due and s.task_begin[task] >= begin else 0
    return work


def put_last(s: State, count: int, mirror: int, task: int, due: int, begin: int, last: int) -> bool:
    """The task and those due by `due` do not all fit from `begin` on, so it follows those from `last` on."""
    m = s.task_mode[task]
    view, shift = 2 * s.mode_operation[m] + mirror, mirror * s.duration[m]
    inner = s.task_begin[last]
    start = inner + work_from(s, count, due, inner)
    chosen = s.task_work[task] > 0
    if holds(s, s.mode_view[m] ^ 1) or start + shift <= (s.bound[view] if chosen else -s.bound[view ^ 1]):
        return True
    because_set(
        s, count, mirror, due, begin, inner, begin + work_from(s, count, due, begin) + s.duration[m] - 1
    )
    because(s, view, begin + shift)
    if chosen:
        because_it_holds(s, s.mode_view[m])
        return deduce(s, view, start + shift)
    because(s, view ^ 1, 1 - start - shift)
    return rule_out(s, s.mode_view[m])


def find_edges(s: State, machine: int, mirror: int) -> bool:
    count = list_tasks(s, machine, mirror)
    longest = 0
    for task in range(count):
        longest = max(longest, s.duration[s.task_mode[task]])
    for pivot in range(count):
        if s.task_work[pivot] == 0:
            continue
        # The earliest completion of the tasks that are due, from each place on, and where that set begins.
        due, work, completion, last = s.task_end[pivot], 0, -INFINITY, 0
        s.work += count
        for task in range(count - 1, -1, -1):
            if s.task_end[task] <= due and s.task_work[task] > 0:
                work += s.task_work[task]
                if s.task_begin[task] + work > completion:
                    completion, last = s.task_begin[task] + work, task
                    if completion > due:
                        begin = s.task_begin[task]
                        because_set(s, count, mirror, due, begin, begin, completion - 1)
                        return rule_out(s, s.true_view)
            s.task_completion[task], s.task_last[task] = completion, last
        if completion + longest <= due:
            continue
        s.work += count
        reach, origin = -INFINITY, 0
        for task in range(count):
            begin, duration = s.task_begin[task], s.duration[s.task_mode[task]]
            if s.task_end[task] <= due and s.task_work[task] > 0:
                if begin + work > reach:
                    reach, origin = begin + work, begin
                work -= duration
                continue
            needed = begin if s.task_work[task] > 0 else s.task_end[task] - duration
            if reach + duration > due and completion > needed:
                consistent = put_last(s, count, mirror, task, due, origin, last)
            elif begin + work + duration > due and s.task_completion[task] > needed:
                consistent = put_last(s, count, mirror, task, due, begin, s.task_last[task])
            else:
                consistent = True
            if not consistent:
                return False
    return True
