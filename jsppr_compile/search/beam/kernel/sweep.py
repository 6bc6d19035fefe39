"""Opens the buckets in order of time, and gives each of their nodes its children."""

from jsppr_compile.search.beam.kernel.buckets import add_child, bucket_for, take_next
from jsppr_compile.search.beam.kernel.nodes import (
    build,
    credit_after,
    has_memory,
    keep_schedule,
    machine_word,
    release,
    setup_before,
)
from jsppr_compile.search.beam.kernel.profile import first_room, resume, segment_at, value_at
from jsppr_compile.search.beam.kernel.state import (
    BUCKETS,
    FINISHED,
    HEADER,
    INDEX_BITS,
    INDEX_MASK,
    KEY,
    NOW,
    PAUSED,
    STARTED,
    State,
)
from jsppr_compile.search.flat import INFINITY, after_downtime


def earliest_start(s: State, node: int, m: int, start: int, latest: int) -> int:
    """Some time after `latest` if there is none until then."""
    if s.shop.duration[m] == 0:
        return start
    machine_ready = s.rows[machine_word(s, node, s.shop.machine[m])] >> INDEX_BITS
    start = max(start, machine_ready + setup_before(s, node, m))
    while start <= latest:
        room = first_room(s, m, start, latest)
        start = after_downtime(s.shop, m, room)
        if start == room:
            break
    return start


def is_hopeless(s: State, node: int, now: int) -> bool:
    """Whether a machine has more work left than time."""
    for machine in range(s.shop.machines):
        word = machine_word(s, node, machine)
        if max(now, s.rows[word] >> INDEX_BITS) + s.rows[word + 1] > s.cutoff:
            return True
    return False


def expand(s: State, node: int) -> None:
    """Starts each job's next operation in each mode, unless another could be done before then."""
    shop, row = s.shop, node * s.row_size
    now, soonest_end, count = s.rows[row + NOW], INFINITY, 0
    if is_hopeless(s, node, now):
        return
    resume(s, node, now)
    for job in range(shop.jobs):
        word = s.rows[row + HEADER + job]
        o, ready = word & INDEX_MASK, max(now, word >> INDEX_BITS)
        if o == shop.job_first[job + 1]:
            continue
        due = min(shop.due[o], s.cutoff - shop.tail[o])
        if ready + shop.shortest[o] > due:
            return
        for m in range(shop.first_mode[o], shop.first_mode[o + 1] if ready < soonest_end else 0):
            latest = min(due - shop.duration[m], soonest_end - 1)
            start = earliest_start(s, node, m, ready, latest)
            if start <= latest:
                soonest_end = min(soonest_end, start + max(1, shop.duration[m]))
                s.candidate_move[count] = start << INDEX_BITS | m
                count += 1
    s.work += 20 + 2 * shop.jobs + 4 * count + (s.row_size >> 2)
    for index in range(count):
        move = s.candidate_move[index]
        start, m = move >> INDEX_BITS, move & INDEX_MASK
        if start < soonest_end:
            segment = segment_at(s, start)
            score = credit_after(s, node, m) + s.opening[m] + value_at(s, node, segment, start)
            bucket = bucket_for(s, start)
            if score > s.threshold[bucket] and s.room_left[segment] >= s.node_energy[node]:
                add_child(
                    s, bucket, node, move, s.rows[row + KEY] + s.operation_key[shop.operation[m]], score
                )


def begin(s: State, _: int) -> int:
    """Node 0 is the empty schedule."""
    expand(s, 0)
    return PAUSED


def advance(s: State, work: int) -> int:
    limit = s.work + work
    while s.work < limit:
        count = take_next(s)
        if count == 0:
            return FINISHED
        for child in range(BUCKETS * s.room, BUCKETS * s.room + count):
            if has_memory(s):
                node = build(s, s.child_parent[child], s.child_move[child])
                if s.rows[node * s.row_size + STARTED] == s.shop.size:
                    keep_schedule(s, node)
                else:
                    expand(s, node)
                release(s, node)
            release(s, s.child_parent[child])
    return PAUSED
