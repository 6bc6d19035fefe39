"""The `event` encoding as a linear model: a resource is checked where an operation starts or it drops."""

from jsppr_compile.encode.linear.jobs import keep_job_order
from jsppr_compile.encode.linear.machines import keep_machines_apart
from jsppr_compile.encode.linear.model import LinearModel
from jsppr_compile.encode.linear.operations import Operations
from jsppr_compile.encode.linear.resources import Checks
from jsppr_compile.presolve.frame import Frame


def encode(model: LinearModel, frame: Frame) -> None:
    keep_job_order(model, operations := Operations(frame))
    if not frame.refuted:
        checks = Checks(model, operations)
        checks.place_in_time()
        keep_machines_apart(model, operations)
        checks.place_against_each_other()
