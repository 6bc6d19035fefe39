"""What an instance is made of. Each part checks itself; `Instance` checks how they fit together."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from itertools import pairwise

from jsppr_compile.errors import InputError

_FROM_FIRST_ALTERNATIVE = -1


@dataclass(frozen=True, kw_only=True, slots=True)
class Alternative:
    """One way to run an operation.

    It draws `power + extra_power` for its first `peak_duration` time units, then `power`. Throughout, it
    takes the amounts in `uses`, given as a mapping from a resource's name and kept as sorted pairs.
    """

    machine: int
    duration: int
    power: int = 0
    extra_power: int = 0
    peak_duration: int = 0
    uses: tuple[tuple[str, int], ...] = ()

    def __post_init__(self) -> None:
        require_counts(self, "machine", "duration", "power", "extra_power", "peak_duration")
        if self.peak_duration > self.duration:
            raise InputError(f"a peak of {self.peak_duration} is longer than its operation ({self.duration})")
        if self.uses != ():
            object.__setattr__(self, "uses", _sorted_uses(self.uses))


@dataclass(frozen=True, kw_only=True, slots=True)
class Operation(Alternative):
    """A step of a job. Give it a machine and a duration, or else `alternatives`.

    With alternatives, `machine`, `duration` and the rest are those of the first one.
    `family` decides its setups.
    """

    machine: int = _FROM_FIRST_ALTERNATIVE
    duration: int = _FROM_FIRST_ALTERNATIVE
    family: str | None = None
    alternatives: tuple[Alternative, ...] = ()

    def __post_init__(self) -> None:
        if self.alternatives != ():
            self._mirror_first_alternative()
        if self.family is not None:
            _require_name(self.family, "a family")
        Alternative.__post_init__(self)

    @property
    def ways(self) -> tuple[Alternative, ...]:
        """Every way to run it, indexed by a schedule's `choices`: its alternatives, or else itself."""
        return self.alternatives or (self,)

    def _mirror_first_alternative(self) -> None:
        given = tuple(self.alternatives)
        if any(type(each) is not Alternative for each in given):
            raise InputError("the alternatives of an operation must be of the class Alternative")
        object.__setattr__(self, "alternatives", given if len(given) > 1 else ())
        object.__setattr__(self, "uses", _sorted_uses(self.uses))
        for own, shared in zip(fields(self), fields(Alternative) if given else (), strict=False):
            value = getattr(given[0], shared.name)
            if getattr(self, own.name) not in (own.default, value):
                raise InputError(f"an operation with alternatives takes its {own.name} from them")
            object.__setattr__(self, own.name, value)


@dataclass(frozen=True, kw_only=True, slots=True)
class LimitStep:
    """The total may be at most `limit` from `start` until the next step, or for ever."""

    start: int
    limit: int

    def __post_init__(self) -> None:
        require_counts(self, "start", "limit")


@dataclass(frozen=True, kw_only=True, slots=True)
class Resource:
    """A further limit: on the power that `machines` draw, or without them on the `uses` that name it.

    The first kind counts in the instance's ticks of power. A tick of the second is `10 ** -decimals`.
    """

    name: str
    limits: tuple[LimitStep, ...]
    machines: tuple[int, ...] | None = None
    decimals: int = 0

    def __post_init__(self) -> None:
        _require_name(self.name, "a resource")
        require_counts(self, "decimals")
        object.__setattr__(self, "limits", tuple(self.limits))
        if not self.limits:
            raise InputError(f"the resource {self.name!r} has no limit")
        require_steps(self.limits, f"the limit of {self.name!r}")
        if self.machines is not None:
            if not (machines := tuple(self.machines)) or any(type(each) is not int for each in machines):
                raise InputError(f"the machines of {self.name!r} must be one or more machine numbers")
            if self.decimals:
                raise InputError(f"{self.name!r} limits power, so it has the decimals of the power")
            object.__setattr__(self, "machines", tuple(sorted(set(machines))))


@dataclass(frozen=True, kw_only=True, slots=True)
class Setup:
    """The gap between neighbours on `machine`, or on every machine that has no entry of its own.

    Without `from_family`, it is the gap between time 0 and the machine's first operation.
    """

    machine: int | None = None
    from_family: str | None
    to_family: str
    duration: int

    def __post_init__(self) -> None:
        require_counts(self, "duration", *(() if self.machine is None else ("machine",)))
        _require_name(self.to_family, "a family")
        if self.from_family is not None:
            _require_name(self.from_family, "a family")


@dataclass(frozen=True, kw_only=True, slots=True)
class Downtime:
    """No operation runs on `machine` from `start` until `end`."""

    machine: int
    start: int
    end: int

    def __post_init__(self) -> None:
        require_counts(self, "machine", "start", "end")
        if self.end < self.start:
            raise InputError(f"downtime ends at {self.end}, before it starts at {self.start}")


def require_counts(record: object, *names: str) -> None:
    for name in names:
        value = getattr(record, name)
        if type(value) is not int or value < 0:
            require_count(value, name)


def require_count(value: object, what: str) -> None:
    if type(value) is not int or value < 0:
        raise InputError(f"{what} must be a whole number of at least 0, not {value!r}")


def require_steps(steps: tuple[LimitStep, ...], what: str) -> None:
    if steps and steps[0].start != 0:
        raise InputError(f"the first step of {what} must start at time 0")
    if any(earlier.start >= later.start for earlier, later in pairwise(steps)):
        raise InputError(f"the steps of {what} must be in order of time")


def _require_name(name: object, what: str) -> None:
    if not isinstance(name, str) or not name:
        raise InputError(f"the name of {what} must be text, not {name!r}")


def _sorted_uses(uses: Mapping[str, int] | Iterable[tuple[str, int]]) -> tuple[tuple[str, int], ...]:
    pairs = list(uses.items() if isinstance(uses, Mapping) else uses)
    for name, amount in pairs:
        _require_name(name, "a resource")
        require_count(amount, f"the use of {name!r}")
    if len(dict(pairs)) < len(pairs):
        raise InputError("an operation names one resource twice in its uses")
    return tuple(sorted((name, amount) for name, amount in pairs if amount))
