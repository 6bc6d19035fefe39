"""The `event` encoding as a linear model: a resource is checked where an operation starts or it drops."""

from jsppr_compile.encode.linear.jobs import keep_job_order
from jsppr_compile.encode.linear.machines import keep_machines_apart
from jsppr_compile.encode.linear.model import LinearModel
from jsppr_compile.encode.linear.pairs import pairs_that_may_meet
from jsppr_compile.encode.linear.resources import Checks
from jsppr_compile.presolve.frame import Frame


def encode(model: LinearModel, frame: Frame) -> None:
    keep_job_order(model, frame)
    if frame.refuted:
        return
    checks = Checks(model, frame)
    for o in model.sampler.each(range(frame.shop.size)):
        checks.place_in_time(o)
    keep_machines_apart(model, frame)
    for _, o, q in pairs_that_may_meet(model.sampler, frame, [checks.users]):
        checks.place_against(o, q)
    checks.keep_capacities()
