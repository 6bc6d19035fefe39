"""The options that say where runs go: to this machine, or to Slurm."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, NamedTuple

import typer

from jsppr_compile.cli.options import with_options
from jsppr_compile.errors import InputError

if TYPE_CHECKING:
    from jsppr_compile.campaign.slurm_script import SlurmOptions

Names = list[str] | None


class Placement(NamedTuple):
    """Without `slurm`, so many runs go in `parallel` here."""

    parallel: int | None
    slurm: "SlurmOptions | None"


def places_runs(command: Callable[..., None]) -> Callable[..., None]:
    """The command gets these options as its parameter `placement`."""
    return with_options(command, "placement", _placement)


def _placement(
    *,
    parallel: Annotated[
        int | None,
        typer.Option("--parallel", "-j", metavar="N", help="Runs at a time. Default: as many as fit."),
    ] = None,
    slurm: Annotated[bool, typer.Option("--slurm", help="Submit the runs as job arrays.")] = False,
    partition: Annotated[str | None, typer.Option(metavar="NAME", help="Slurm's partition.")] = None,
    account: Annotated[str | None, typer.Option(metavar="NAME", help="Slurm's account.")] = None,
    memory: Annotated[
        str | None, typer.Option("--memory", "--mem", metavar="SIZE", help="Slurm's memory for each task.")
    ] = None,
    throttle: Annotated[int | None, typer.Option(metavar="N", help="Slurm tasks at a time, at most.")] = None,
    runs_per_task: Annotated[int, typer.Option(metavar="N", help="Runs that a Slurm task does in turn.")] = 1,
    max_array_size: Annotated[
        int | None, typer.Option(metavar="N", help="Tasks in an array. Default: the cluster's MaxArraySize.")
    ] = None,
    sbatch: Annotated[
        Names, typer.Option(metavar="OPTION", help="Any other, as in --sbatch=--qos=long. Repeatable.")
    ] = None,
    prologue: Annotated[
        Names,
        typer.Option(metavar="LINE", help="Shell for each task, such as 'module load gcc'. Repeatable."),
    ] = None,
) -> Placement:
    from jsppr_compile.campaign.slurm_script import SlurmOptions

    options = SlurmOptions(
        partition=partition,
        account=account,
        memory=memory,
        throttle=throttle,
        runs_per_task=runs_per_task,
        max_array_size=max_array_size,
        sbatch=tuple(sbatch or ()),
        prologue=tuple(prologue or ()),
    )
    if not slurm and options != SlurmOptions():
        raise InputError("an option for Slurm was given: add --slurm, or leave it out to run here")
    if slurm and parallel is not None:
        raise InputError("--parallel is for this machine; on Slurm use --throttle")
    return Placement(parallel, options if slurm else None)
