"""What the analysis finds out about an instance, and what each of its artifacts would cost."""

from dataclasses import dataclass
from typing import Any

from jsppr_compile.compiler.compile import Compiler, estimate
from jsppr_compile.compiler.formats import FORMATS, encodings_of, options_for
from jsppr_compile.errors import InputError
from jsppr_compile.presolve.bounds import lower_bounds
from jsppr_compile.presolve.shop import POWER
from jsppr_compile.problem.instance import Instance

SURVEY_VERSION = 1


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """`size` is in bytes, and None where the format cannot hold the instance: `refusal` says why."""

    format: str
    encoding: str
    size: int | None
    fits: bool
    refusal: str | None = None


@dataclass(frozen=True, kw_only=True)
class Survey:
    """Times are in ticks here, and in the user's units in `to_json`."""

    instance: Instance
    bounds: dict[str, int]
    lower_bound: int
    upper_bound: int | None
    horizon: int
    time_unit: int
    power_unit: int
    estimates: list[Estimate]

    @property
    def infeasible(self) -> bool:
        return self.lower_bound > self.instance.safe_horizon

    def to_json(self) -> dict[str, Any]:
        instance, time = self.instance, self.instance.user_time
        return {
            "format": "jsppr-info",
            "version": SURVEY_VERSION,
            "instance": instance.name,
            "jobs": len(instance.jobs),
            "machines": instance.machines,
            "operations": instance.operation_count,
            "limit_steps": len(instance.limits),
            "rules": list(instance.rules),
            "time_unit": time(self.time_unit),
            "power_unit": instance.user_power(self.power_unit),
            "bounds": {name: time(bound) for name, bound in self.bounds.items()},
            "infeasible": self.infeasible,
            "lower_bound": None if self.infeasible else time(self.lower_bound),
            "upper_bound": None if self.upper_bound is None else time(self.upper_bound),
            "horizon": time(self.horizon),
            "safe_horizon": time(instance.safe_horizon),
            "artifacts": [
                {
                    "format": each.format,
                    "encoding": each.encoding,
                    "bytes": each.size,
                    "fits": each.fits,
                    "refusal": each.refusal,
                }
                for each in self.estimates
            ],
        }


def survey(instance: Instance, *, horizon: int | None = None, max_size: int | None = None) -> Survey:
    """Analyses the instance as compiling would, and builds nothing."""
    compiler = Compiler(instance, horizon=horizon, max_size=max_size)
    frame = compiler.frame()
    shop, unit = frame.shop, frame.shop.time_unit
    upper_bound = None if frame.incumbent is None else shop.makespan(frame.incumbent)
    bounds = lower_bounds(shop, shop.safe_horizon if upper_bound is None else upper_bound)
    if frame.lower_bound > max(bounds.values()):
        bounds["windows"] = frame.lower_bound
    return Survey(
        instance=instance,
        bounds={name: bound * unit for name, bound in bounds.items()},
        lower_bound=frame.lower_bound * unit,
        upper_bound=None if upper_bound is None else upper_bound * unit,
        horizon=frame.horizon * unit,
        time_unit=unit,
        power_unit=shop.units[POWER],
        estimates=[
            _estimate(compiler, format, encoding) for format in FORMATS for encoding in encodings_of(format)
        ],
    )


def _estimate(compiler: Compiler, format: str, encoding: str) -> Estimate:
    try:
        compiler.require_rules(format, encoding)
        size = estimate(compiler.frame(encoding), options_for(format, encoding))
    except InputError as error:
        return Estimate(format=format, encoding=encoding, size=None, fits=False, refusal=str(error))
    return Estimate(format=format, encoding=encoding, size=size, fits=size <= compiler.max_size)
