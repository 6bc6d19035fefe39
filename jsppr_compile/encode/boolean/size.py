"""How large a Boolean encoding will be, from a few sampled operations and instants, without building it."""

from collections.abc import Callable
from dataclasses import astuple, dataclass
from math import log2

import numpy as np
from numpy.typing import NDArray

from jsppr_compile.encode.boolean.capacity import limit_sum
from jsppr_compile.encode.boolean.formula import Formula
from jsppr_compile.encode.boolean.grid import critical_instants
from jsppr_compile.encode.boolean.instants import drops
from jsppr_compile.presolve.frame import Frame
from jsppr_compile.presolve.ranges import Ranges, merged

Reals = NDArray[np.float64]

_SAMPLED_OPERATIONS = 24
_SAMPLED_INSTANTS = 8
_MOST_LEVELS_BUILT = 200


@dataclass(frozen=True)
class Size:
    variables: float = 0
    clauses: float = 0
    literals: float = 0
    terms: float = 0  # of rows and of the objective

    def __add__(self, other: "Size") -> "Size":
        return Size(*(mine + theirs for mine, theirs in zip(astuple(self), astuple(other), strict=True)))

    def __mul__(self, times: float) -> "Size":
        return Size(*(float(each * times) for each in astuple(self)))


_VARIABLE, _BINARY, _TERNARY, _TERM = Size(1), Size(0, 1, 2), Size(0, 1, 3), Size(terms=1)


def estimate_size(frame: Frame, encoding: str, *, minimise: bool, row_limit: int = 0) -> Size:
    if frame.refuted:
        return _VARIABLE + _BINARY
    sample = _Sample(frame, row_limit)
    size = {"grid": _grid, "event": _event, "compact": _compact, "paper": _paper}[encoding](sample)
    if minimise and encoding != "compact":
        last = [job[-1] for job in frame.shop.jobs]
        rungs = max(0, frame.horizon - frame.least_makespan)
        size += Size(1, 2, 3, 1) * rungs + Size(0, 1, 3) * np.minimum(sample.count[last], rungs).sum()
    return size


def _grid(sample: "_Sample") -> Size:
    instants = critical_instants(sample.frame)
    covered = np.minimum(sample.count + sample.duration, _length(instants)) * (sample.power > 0)
    covered += np.minimum(sample.count + sample.peak_duration, _length(instants)) * sample.peaked
    machines = sample.per_start(lambda o: _TERNARY * sample.implications(o, sample.duration[o], True))
    draws = _TERNARY * (float(covered.sum()) * sample.binding_share(instants))
    return _ladders(sample) + machines + draws + sample.over(instants, sample.machine_sum)


def _event(sample: "_Sample") -> Size:
    def implications(o: int) -> Size:
        count = sample.implications(o, sample.duration[o], True)
        if sample.peak_power[o]:
            gaps = [0, sample.duration[o], *([sample.peak_duration[o]] if sample.peaked[o] else [])]
            count += sum(sample.implications(o, gap, False) for gap in gaps)
        return _TERNARY * count

    return _ladders(sample) + sample.per_start(implications) + _sums_at_events(sample)


def _compact(sample: "_Sample") -> Size:
    bits = np.log2(sample.count + 1) + 1
    row = _TERM * (2 * float(bits.mean()) + 1)

    def rows(o: int) -> Size:
        across = sample.meeting(o, False).sum() * (2 + sample.peaked[o]) * (sample.peak_power[o] > 0)
        thresholds = np.count_nonzero(
            (sample.steps > sample.earliest[o]) & (sample.steps <= sample.latest[o])
        )
        return (row + _VARIABLE) * float(2 + sample.meeting(o, True).sum() + across + 3 * thresholds)

    return _VARIABLE * float(bits.sum()) + sample.per_operation(rows) + _sums_at_events(sample)


def _paper(sample: "_Sample") -> Size:
    def no_overlap(o: int) -> Size:
        first = np.maximum(sample.earliest[o], sample.earliest - sample.duration[o])
        last = np.minimum(sample.latest[o], sample.latest + sample.duration)
        return _TERNARY * float(np.maximum(last - first, 0)[sample.meeting(o, True)].sum())

    def power(time: int) -> Size:
        running = sample.running(time)
        weights = np.concatenate([sample.power[running], sample.peak_power[running & sample.peaked]])
        limit = sample.frame.shop.limit_at(time)
        if weights.sum() <= limit:
            return Size()
        if weights.sum() + limit < sample.row_limit:
            return _TERM * len(weights)
        digits = float(np.log2(weights + 1).sum()) / 2
        return Size(0.26, 1, 2.7) * (digits * log2(len(weights) + 1) ** 2 * 0.7)

    widths = sample.latest - sample.earliest + 1
    phases = _BINARY * float((widths * sample.duration).sum())
    windows = Size(4, 5, 11) * float(widths.sum()) + _VARIABLE * float(sample.duration.sum())
    return windows + phases + sample.per_start(no_overlap) + sample.over([(0, sample.frame.horizon)], power)


def _ladders(sample: "_Sample") -> Size:
    followed = sample.count.sum() - sample.count[[job[-1] for job in sample.frame.shop.jobs]].sum()
    return (_VARIABLE + _BINARY) * float(sample.count.sum()) + _BINARY * float(followed)


def _sums_at_events(sample: "_Sample") -> Size:
    def at_start(o: int) -> Size:
        others = sample.meeting(o, False) & (sample.peak_power[o] > 0)
        limit = sample.frame.shop.limit_at(sample.frame.earliest[o])
        return sample.sum_of(others, limit) + Size(2, 4, 10) * int(others.sum())

    def at_drop(time: int) -> Size:
        return sample.machine_sum(time) + _TERNARY * (2 * int(sample.running(time).sum()))

    return sample.per_operation(at_start) + sample.over(merged((t, t) for t in drops(sample.frame)), at_drop)


class _Sample:
    """The frame as arrays of floats, which cannot overflow."""

    def __init__(self, frame: Frame, row_limit: int) -> None:
        shop = frame.shop
        self.frame, self.row_limit = frame, row_limit
        self.machine, self.job = np.array(shop.machine), np.array(shop.job)
        self.earliest, self.latest = _reals(frame.earliest), _reals(frame.latest)
        self.duration, self.peak_duration = _reals(shop.duration), _reals(shop.peak_duration)
        self.power, self.peak_power = _reals(shop.power), _reals(shop.peak_power)
        self.peaked = self.peak_power > self.power
        self.count = _reals([_length(domain) for domain in frame.domains])
        self.density = np.minimum(self.count / (self.latest - self.earliest + 1), 1)
        self.steps = _reals([time for time, _ in shop.steps])

    def per_operation(self, cost: Callable[[int], Size]) -> Size:
        chosen = _spread(self.frame.shop.size, _SAMPLED_OPERATIONS)
        return sum(map(cost, chosen), Size()) * (self.frame.shop.size / len(chosen))

    def per_start(self, cost: Callable[[int], Size]) -> Size:
        """The total over all operations of a cost that grows with their domains, which weigh the sample."""
        total = self.count.cumsum()
        chosen = total.searchsorted((np.arange(_SAMPLED_OPERATIONS) + 0.5) * total[-1] / _SAMPLED_OPERATIONS)
        shares = [cost(o) * float(total[-1] / self.count[o] / len(chosen)) for o in chosen.tolist()]
        return sum(shares, Size())

    def over(self, instants: Ranges, cost: Callable[[int], Size]) -> Size:
        chosen = _some_of(instants)
        return sum(map(cost, chosen), Size()) * (_length(instants) / max(len(chosen), 1))

    def binding_share(self, instants: Ranges) -> float:
        """Of the instants, how many might break the limit. Never quite none: the sample may miss some."""
        if not self.peak_power.any():
            return 0
        chosen = _some_of(instants)
        return (1 + sum(self._most(self.running(t)) > self.frame.shop.limit_at(t) for t in chosen)) / (
            1 + len(chosen)
        )

    def meeting(self, o: int, same_machine: bool) -> NDArray[np.bool_]:
        others = (self.machine == self.machine[o]) if same_machine else (self.machine != self.machine[o])
        others &= (self.job != self.job[o]) & ((self.duration if same_machine else self.peak_power) > 0)
        others &= (self.earliest < self.latest[o] + self.duration[o]) & (self.duration[o] > 0)
        return np.asarray(others & (self.latest + self.duration > self.earliest[o]))

    def implications(self, o: int, gap: float, same_machine: bool) -> float:
        """How many clauses it takes to put each other operation that far after `o`."""
        others = self.meeting(o, same_machine)
        first = np.maximum(self.earliest[o] + gap, self.earliest[others])
        last = np.minimum(self.latest[o] + gap, self.latest[others])
        return float((np.maximum(last - first, 0) * self.density[others] * self.density[o] + 1).sum())

    def running(self, time: int) -> NDArray[np.bool_]:
        return (
            (self.earliest <= float(time))
            & (self.latest + self.duration > float(time))
            & (self.peak_power > 0)
        )

    def machine_sum(self, time: int) -> Size:
        return self.sum_of(self.running(time), self.frame.shop.limit_at(time))

    def sum_of(self, drawing: NDArray[np.bool_], limit: int) -> Size:
        """The cost of holding these operations' machines under the limit."""
        most, shop = self._most(drawing), self.frame.shop
        if most <= limit:
            return Size()
        if (count := int(drawing.sum() + (drawing & self.peaked).sum())) > _MOST_LEVELS_BUILT:
            machines, bits = len(np.unique(self.machine[drawing])), log2(self.peak_power.max() + 1)
            levels = min(count, machines * self.peak_power.max())
            ladders = (_VARIABLE + _BINARY) * levels
            if most + limit < self.row_limit:
                return ladders + _TERM * levels
            return (
                ladders
                + _TERNARY * (levels * max(bits - log2(levels / machines), 4) / 4)
                + Size(3, 7, 22) * (machines * bits)
            )
        ladders_by_machine: dict[int, set[int]] = {}
        for o in np.flatnonzero(drawing).tolist():
            ladders_by_machine.setdefault(shop.machine[o], set()).update(
                {shop.power[o], shop.peak_power[o]} - {0}
            )
        limit_sum(
            built := Formula(self.row_limit), [sorted(each) for each in ladders_by_machine.values()], limit
        )
        literals, terms = (
            sum(block.size for block in built.clauses()),
            sum(r.weights.size for r in built.rows()),
        )
        return Size(built.variable_count, built.clause_count, literals, terms)

    def _most(self, drawing: NDArray[np.bool_]) -> float:
        machines, which = np.unique(self.machine[drawing], return_inverse=True)
        np.maximum.at(highest := np.zeros(len(machines)), which, self.peak_power[drawing])
        return float(highest.sum())


def _reals(numbers: list[int]) -> Reals:
    return np.array(numbers, dtype=np.float64)


def _length(ranges: Ranges) -> int:
    return sum(last - first + 1 for first, last in ranges)


def _spread(total: int, most: int) -> list[int]:
    count = min(total, most)
    return [(2 * place + 1) * total // (2 * count) for place in range(count)]


def _some_of(ranges: Ranges) -> list[int]:
    wanted, chosen, passed = _spread(_length(ranges), _SAMPLED_INSTANTS), [], 0
    for first, last in ranges:
        while wanted and wanted[0] - passed <= last - first:
            chosen.append(first + wanted.pop(0) - passed)
        passed += last - first + 1
    return chosen
