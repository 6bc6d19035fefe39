"""Compile, solve and verify job shops under a time-varying power limit.

The names here are the public API. Each is imported when it is first used, so that commands start at once.
"""

import sys
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

from jsppr_compile.version import __version__ as __version__

if TYPE_CHECKING:
    from jsppr_compile.backend.decode import decode as decode
    from jsppr_compile.campaign.batch import plan_batch as plan_batch
    from jsppr_compile.campaign.comparing import compare_batch as compare_batch
    from jsppr_compile.campaign.configurations import Limits as Limits
    from jsppr_compile.campaign.hardness.options import HardnessSearch as HardnessSearch
    from jsppr_compile.campaign.local import run_locally as run_locally
    from jsppr_compile.campaign.pack import pack as pack
    from jsppr_compile.campaign.results import read_runs as read_runs
    from jsppr_compile.campaign.selection import TimeRange as TimeRange
    from jsppr_compile.campaign.slurm import submit as submit
    from jsppr_compile.campaign.slurm_script import SlurmOptions as SlurmOptions
    from jsppr_compile.certify.certification import certify as certify
    from jsppr_compile.certify.certification import check_certificate as check_certificate
    from jsppr_compile.compiler.artifact import Artifact as Artifact
    from jsppr_compile.compiler.compile import compile_instance as compile_instance
    from jsppr_compile.compiler.survey import survey as survey
    from jsppr_compile.driver.solve import solve as solve
    from jsppr_compile.errors import InputError as InputError
    from jsppr_compile.errors import JspprError as JspprError
    from jsppr_compile.errors import JspprWarning as JspprWarning
    from jsppr_compile.errors import SolverError as SolverError
    from jsppr_compile.errors import WrongAnswerError as WrongAnswerError
    from jsppr_compile.explain.explanation import explain as explain
    from jsppr_compile.explain.tradeoff import tradeoff as tradeoff
    from jsppr_compile.frontend.generate import add_power as add_power
    from jsppr_compile.frontend.generate import generate as generate
    from jsppr_compile.frontend.read import read_instance as read_instance
    from jsppr_compile.frontend.read import read_schedule as read_schedule
    from jsppr_compile.frontend.write import instance_text as instance_text
    from jsppr_compile.frontend.write import write_schedule as write_schedule
    from jsppr_compile.problem.instance import Instance as Instance
    from jsppr_compile.problem.parts import Alternative as Alternative
    from jsppr_compile.problem.parts import Downtime as Downtime
    from jsppr_compile.problem.parts import LimitStep as LimitStep
    from jsppr_compile.problem.parts import Operation as Operation
    from jsppr_compile.problem.parts import Resource as Resource
    from jsppr_compile.problem.parts import Setup as Setup
    from jsppr_compile.problem.result import Result as Result
    from jsppr_compile.problem.schedule import Schedule as Schedule
    from jsppr_compile.problem.verify import verify as verify
    from jsppr_compile.problem.violation import Verification as Verification
    from jsppr_compile.problem.violation import Violation as Violation
    from jsppr_compile.report.inventory import inventory as inventory
    from jsppr_compile.report.plot import plot as plot
    from jsppr_compile.report.plot import plot_curve as plot_curve

_HOMES = {
    "backend.decode": "decode",
    "campaign.batch": "plan_batch",
    "campaign.hardness.options": "HardnessSearch",
    "campaign.local": "run_locally",
    "campaign.pack": "pack",
    "campaign.comparing": "compare_batch",
    "campaign.results": "read_runs",
    "campaign.selection": "TimeRange",
    "campaign.configurations": "Limits",
    "campaign.slurm": "submit",
    "campaign.slurm_script": "SlurmOptions",
    "certify.certification": "certify check_certificate",
    "explain.explanation": "explain",
    "explain.tradeoff": "tradeoff",
    "report.inventory": "inventory",
    "driver.solve": "solve",
    "compiler.artifact": "Artifact",
    "compiler.compile": "compile_instance",
    "compiler.survey": "survey",
    "errors": "InputError JspprError JspprWarning SolverError WrongAnswerError",
    "frontend.generate": "add_power generate",
    "frontend.read": "read_instance read_schedule",
    "frontend.write": "instance_text write_schedule",
    "problem.instance": "Instance",
    "problem.parts": "Alternative Downtime LimitStep Operation Resource Setup",
    "problem.result": "Result",
    "problem.schedule": "Schedule",
    "problem.verify": "verify",
    "problem.violation": "Verification Violation",
    "report.plot": "plot plot_curve",
}
_MODULE_OF = {name: module for module, names in _HOMES.items() for name in names.split()}

if not TYPE_CHECKING:
    __all__ = sorted(_MODULE_OF)

    def __getattr__(name: str) -> object:
        if name not in _MODULE_OF:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_MODULE_OF[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]

    class _Package(ModuleType):
        def __setattr__(self, name: str, value: object) -> None:
            # Importing the packages `certify` and `explain` must not hide the functions of those names.
            if not (name in _MODULE_OF and isinstance(value, ModuleType)):
                super().__setattr__(name, value)

    sys.modules[__name__].__class__ = _Package
