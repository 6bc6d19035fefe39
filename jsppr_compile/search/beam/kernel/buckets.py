"""The children that wait for their time. A bucket keeps the best `width` that differ in what has started."""

from jsppr_compile.search.beam.kernel.nodes import release
from jsppr_compile.search.beam.kernel.state import BUCKETS, HOLDERS, INDEX_BITS, LOWEST_SCORE, State
from jsppr_compile.search.flat import INFINITY


def bucket_for(s: State, start: int) -> int:
    """What lies beyond the ring waits in its last bucket."""
    ahead = min(max(0.0, (start - s.bucket_time) / s.quantum), BUCKETS - 1.0)
    return s.bucket + int(ahead) & BUCKETS - 1


def copy_child(s: State, source: int, target: int) -> None:
    s.child_score[target], s.child_key[target] = s.child_score[source], s.child_key[source]
    s.child_parent[target], s.child_move[target] = s.child_parent[source], s.child_move[source]


def drop_repeats(s: State, first: int, end: int) -> int:
    """Returns the new end. A stale entry of the table does no harm, since its key is compared."""
    kept = first
    for child in range(first, end):
        slot = s.child_key[child] & s.table_mask
        twin = s.table[slot]
        if first <= twin < kept and s.child_key[twin] == s.child_key[child]:
            if s.child_score[child] > s.child_score[twin]:
                release(s, s.child_parent[twin])
                copy_child(s, child, twin)
            else:
                release(s, s.child_parent[child])
        else:
            s.table[slot] = kept
            copy_child(s, child, kept)
            kept += 1
    return kept


def score_of_rank(s: State, first: int, count: int, rank: int) -> float:
    """By Hoare's selection. The best has rank 0."""
    scores, low, high = s.ranked, 0, count - 1
    for index in range(count):
        scores[index] = s.child_score[first + index]
    while low < high:
        pivot, left, right = scores[rank], low, high
        while left <= right:
            while scores[left] > pivot:
                left += 1
            while scores[right] < pivot:
                right -= 1
            if left <= right:
                scores[left], scores[right] = scores[right], scores[left]
                left += 1
                right -= 1
        low, high = left if right < rank else low, right if rank < left else high
    return scores[rank]


def thin_out(s: State, bucket: int) -> None:
    first = bucket * s.room
    s.work += 4 * s.filled[bucket]
    end = kept = drop_repeats(s, first, first + s.filled[bucket])
    if end - first > s.width:
        threshold = s.threshold[bucket] = score_of_rank(s, first, end - first, s.width - 1)
        kept, ties = first, s.width
        for child in range(first, end):
            ties -= s.child_score[child] > threshold
        for child in range(first, end):
            ties -= s.child_score[child] == threshold
            if s.child_score[child] > threshold or (s.child_score[child] == threshold and ties >= 0):
                copy_child(s, child, kept)
                kept += 1
            else:
                release(s, s.child_parent[child])
    s.filled[bucket] = kept - first


def add_child(s: State, bucket: int, parent: int, move: int, key: int, score: float) -> None:
    child = bucket * s.room + s.filled[bucket]
    s.child_score[child], s.child_key[child], s.child_parent[child], s.child_move[child] = (
        score,
        key,
        parent,
        move,
    )
    s.rows[parent * s.row_size + HOLDERS] += 1
    s.filled[bucket] += 1
    s.soonest[bucket] = min(s.soonest[bucket], move >> INDEX_BITS)
    if s.filled[bucket] >= 2 * s.width:
        thin_out(s, bucket)


def take_next(s: State) -> int:
    """Moves the best children of the earliest bucket to the spare one, and returns how many they are."""
    passed = 0
    while s.filled[s.bucket] == 0:
        if passed == BUCKETS:
            return 0
        s.threshold[s.bucket], s.soonest[s.bucket] = LOWEST_SCORE, INFINITY
        s.bucket = s.bucket + 1 & BUCKETS - 1
        s.bucket_time += s.quantum
        passed += 1
    if s.soonest[s.bucket] >= s.bucket_time + s.quantum:
        # All have waited out something long, such as a blackout, so the clock jumps.
        soonest = INFINITY
        for bucket in range(BUCKETS):
            soonest = min(soonest, s.soonest[bucket])
        s.bucket_time = max(s.bucket_time, soonest)
    thin_out(s, s.bucket)
    count = s.filled[s.bucket]
    for index in range(count):
        copy_child(s, s.bucket * s.room + index, BUCKETS * s.room + index)
    s.filled[s.bucket], s.soonest[s.bucket] = 0, INFINITY
    return count
