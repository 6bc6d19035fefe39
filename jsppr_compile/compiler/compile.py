"""From an instance to an artifact: analyse it once, choose an encoding that fits, and build."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from importlib import import_module
from types import ModuleType

from jsppr_compile.compiler.analysis import build_frame
from jsppr_compile.compiler.artifact import Artifact
from jsppr_compile.compiler.formats import FORMATS, PAPER, encoding_named, format_named, options_for
from jsppr_compile.compiler.rules import require_rules, takes
from jsppr_compile.compiler.size import MAX_SIZE, TooLargeError, size_text
from jsppr_compile.emit.manifest import Manifest
from jsppr_compile.emit.options import Options
from jsppr_compile.errors import InputError, warn
from jsppr_compile.presolve.domains import mode_domains
from jsppr_compile.presolve.frame import Analysis, Frame
from jsppr_compile.presolve.lowering import lower, lower_as_given
from jsppr_compile.presolve.shop import Shop
from jsppr_compile.problem.instance import Instance

# Analysis narrows the windows, so an estimate made before it refuses only what is this far past the limit.
SKETCH_MARGIN = 4
# A shop that is allowed so many bytes for each pair of modes and unit of time needs no early estimate.
AMPLE_BYTES = 10


def compile_instance(
    instance: Instance,
    format: str,
    *,
    encoding: str | None = None,
    horizon: int | None = None,
    decision: bool = False,
    dialect: str = "competition",
    max_size: int | None = None,
    analysis: Analysis | None = None,
) -> Artifact:
    """`horizon` is in ticks, and defaults to the makespan of a heuristic schedule.

    Past `max_size` bytes (1 GB by default), a named encoding is refused, and the default gives way.
    """
    compiler = Compiler(instance, horizon=horizon, max_size=max_size, analysis=analysis)
    options = compiler.choose(format, encoding=encoding, decision=decision, dialect=dialect)
    return compiler.build(options)


def compile_frame(
    frame: Frame,
    format: str,
    *,
    encoding: str | None = None,
    decision: bool = False,
    dialect: str = "competition",
    max_size: int | None = None,
) -> Artifact:
    """As `compile_instance`, for an instance that has been analysed."""
    return build(
        frame, _fitting(frame, _candidates(frame.shop, format, encoding, dialect, decision), max_size)
    )


def choose_encoding(frame: Frame, format: str, *, encoding: str | None, max_size: int | None) -> str:
    """The encoding that `compile_frame` would use."""
    return _fitting(frame, _candidates(frame.shop, format, encoding), max_size).encoding


class Compiler:
    """Compiles one instance to any number of formats, which share its analysis."""

    def __init__(
        self,
        instance: Instance,
        *,
        horizon: int | None = None,
        max_size: int | None = None,
        analysis: Analysis | None = None,
    ) -> None:
        if horizon is not None and (type(horizon) is not int or horizon < 0):
            raise InputError(f"the horizon must be a whole number of at least 0, not {horizon!r}")
        self.instance = instance
        self.horizon = horizon
        self.max_size = MAX_SIZE if max_size is None else max_size
        self.analysis = analysis
        self._frames: dict[str, Frame] = {}

    def frame(self, encoding: str | None = None) -> Frame:
        analysis = self._analysis_for(encoding)
        if analysis not in self._frames:
            self._frames[analysis] = build_frame(self.instance, horizon=self.horizon, analysis=analysis)
        return self._frames[analysis]

    def choose(
        self,
        format: str,
        *,
        encoding: str | None = None,
        decision: bool = False,
        dialect: str = "competition",
    ) -> Options:
        """Builds nothing, so that a refusal comes before any file is written."""
        candidates = _candidates(self._reduced_shop, format, encoding, dialect, decision)
        self.refuse_the_hopeless(format, encoding)
        return _fitting(self.frame(encoding), candidates, self.max_size)

    def build(self, options: Options) -> Artifact:
        return build(self.frame(options.encoding), options)

    def _analysis_for(self, encoding: str | None) -> Analysis:
        return self.analysis or ("paper" if encoding == "paper" else "full")

    @cached_property
    def _reduced_shop(self) -> Shop:
        return lower(self.instance)

    def require_rules(self, format: str, encoding: str | None) -> None:
        _candidates(self._reduced_shop, format, encoding)

    def refuse_the_hopeless(self, format: str, encoding: str | None) -> None:
        """Refuses before the analysis, which takes long on a large shop."""
        candidates = _candidates(self._reduced_shop, format, encoding)
        full = self._analysis_for(candidates[0].encoding) == "full"
        shop = self._reduced_shop if full else lower_as_given(self.instance)
        load = _load(shop)
        horizon = load if self.horizon is None else min(self.horizon // shop.time_unit, shop.safe_horizon)
        if horizon < load or AMPLE_BYTES * len(shop.duration) ** 2 * horizon < self.max_size:
            return
        sketch = _sketch(shop, horizon)
        sizes = []
        for options in candidates:
            try:
                sizes.append(estimate(sketch, options))
            except InputError:  # numbers too large for the format: the analysis may yet shrink them
                return
            if sizes[-1] <= SKETCH_MARGIN * self.max_size:
                return
        # The advice must hold at the horizon that the heuristic will find, which is above the load.
        roomy = sketch if self.horizon is not None else _sketch(shop, min(2 * load, shop.safe_horizon))
        raise _refusal(roomy, candidates, f"{size_text(sizes[0])} or more", self.max_size)


def estimate(frame: Frame, options: Options) -> int:
    """About how many bytes the file takes before compression, leaving out its manifest."""
    return int(_writer(options).estimate(frame, options))


def build(frame: Frame, options: Options) -> Artifact:
    """Whatever its size."""
    shop, body = frame.shop, _writer(options).build(frame, options)
    manifest = Manifest(
        instance=shop.instance,
        options=options,
        horizon=frame.horizon * shop.time_unit,
        lower_bound=frame.lower_bound * shop.time_unit,
        time_unit=shop.time_unit,
        variables=body.variables,
        heuristic=None if frame.incumbent is None else shop.schedule(frame.incumbent),
    )
    return Artifact(manifest=manifest, frame=frame, body=body)


def _writer(options: Options) -> ModuleType:
    return import_module(f"jsppr_compile.emit.{options.format}")


def _candidates(
    shop: Shop, format: str, encoding: str | None, dialect: str = "competition", decision: bool = False
) -> list[Options]:
    """The named encoding, or else the default and those that it may give way to. Each takes the shop."""
    if not encoding and (defaults := _defaults(shop, format, dialect, decision)):
        return defaults
    # Without a name, the refusal is that of the encoding that takes most.
    widest = max(format_named(format).encodings, key=lambda each: len(each.rules))
    options = options_for(format, encoding or widest.name, dialect, decision)
    require_rules(shop, encoding_named(format, options.encoding), FORMATS[format].encodings)
    return [options]


def _defaults(shop: Shop, format: str, dialect: str, decision: bool) -> list[Options]:
    usable = (each for each in format_named(format).encodings if each != PAPER and takes(each, shop))
    return [options_for(format, each.name, dialect, decision) for each in usable]


def _fitting(frame: Frame, candidates: list[Options], max_size: int | None) -> Options:
    limit = MAX_SIZE if max_size is None else max_size
    first, *others = candidates
    if (size := estimate(frame, first)) <= limit:
        return first
    for options, smaller in _those_that_fit(frame, others, limit):
        warn(
            f"{frame.shop.instance.name}: the {first.encoding} encoding would take about {size_text(size)} "
            f"as {first.format}, past the limit of {size_text(limit)}; using {options.encoding} instead "
            f"(about {size_text(smaller)})"
        )
        return options
    raise _refusal(frame, candidates, size_text(size), limit)


def _those_that_fit(frame: Frame, candidates: list[Options], limit: int) -> Iterator[tuple[Options, int]]:
    for options in candidates:
        with suppress(InputError):  # the format cannot hold the numbers
            if (size := estimate(frame, options)) <= limit:
                yield options, size


def _refusal(frame: Frame, too_large: list[Options], size: str, limit: int) -> TooLargeError:
    """`size` is that of the first."""
    refused = too_large[0]
    others = [
        options
        for format in dict.fromkeys((refused.format, "opb", "lp", "mzn"))
        for options in _defaults(frame.shop, format, refused.dialect, refused.decision)
        if options not in too_large
    ]
    choices: dict[str, str] = {}
    for options, smaller in _those_that_fit(frame, others, limit):
        choice = f"--to {options.format} --encoding {options.encoding} (about {size_text(smaller)})"
        choices.setdefault(options.format, choice)
    advice = f"Use {', or '.join(choices.values()) or 'solve, which writes no file'},"
    return TooLargeError(
        f"{frame.shop.instance.name}: the {refused.encoding} encoding would take about {size} as "
        f"{refused.format}, past the limit of {size_text(limit)}. {advice} or raise the limit with --max-size"
    )


def _load(shop: Shop) -> int:
    """The most work of one job, or of one machine: that which it must do, or else the average."""
    fixed = ([m for m in queue if len(shop.modes[shop.operation[m]]) == 1] for queue in shop.machines)
    return max(
        sum(shop.shortest) // max(len(shop.machines), 1),
        *(shop.release[job[0]] + shop.shortest[job[0]] + shop.tail[job[0]] for job in shop.jobs),
        *(sum(shop.duration[m] for m in queue) for queue in fixed),
    )


def _sketch(shop: Shop, horizon: int) -> Frame:
    """A frame that knows nothing of the resources."""
    blank = Frame(shop=shop, horizon=horizon, lower_bound=0, mode_domains=[])
    return blank.at(horizon, mode_domains(shop, horizon, resources=False))
