"""Options that several commands share."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from jsppr_compile.errors import InputError
from jsppr_compile.problem.instance import Instance

ReadInstance = Callable[..., Instance]  # of a path

InstancePath = Annotated[Path, typer.Argument(metavar="INSTANCE", help="The instance, in any known layout.")]
Picks = Annotated[
    list[str] | None,
    typer.Option(
        "--instance", metavar="NAME", help="Of a file's several instances. Repeatable. Default: all."
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]


def _reader(
    *,
    layout: Annotated[
        str | None, typer.Option("--from", metavar="LAYOUT", help="Force a layout instead of recognising it.")
    ] = None,
    picks: Annotated[
        list[str] | None,
        typer.Option("--instance", metavar="NAME", help="Which of a file's several instances."),
    ] = None,
    limits: Annotated[
        Path | None, typer.Option("--limits", metavar="FILE", help="A table of the power limit over time.")
    ] = None,
    limit: Annotated[
        str | None, typer.Option("--limit", metavar="N", help="A constant power limit, such as 400kW.")
    ] = None,
    base_load: Annotated[
        Path | None,
        typer.Option("--base-load", metavar="FILE", help="The site's other load, taken off the limit."),
    ] = None,
    generation: Annotated[
        Path | None,
        typer.Option("--generation", metavar="FILE", help="The site's own supply, added to the limit."),
    ] = None,
    origin: Annotated[
        str | None, typer.Option("--origin", metavar="DATETIME", help="Time 0, such as '2026-03-02 06:00'.")
    ] = None,
    time_zone: Annotated[
        str | None, typer.Option("--time-zone", metavar="NAME", help="Of the clock, such as Europe/Berlin.")
    ] = None,
    units: Annotated[
        str | None,
        typer.Option("--units", metavar="LIST", help="Of an instance that names none, such as min,kW."),
    ] = None,
    resources: Annotated[
        Path | None,
        typer.Option("--resources", metavar="FILE", help="A table of further limits: crews, halls."),
    ] = None,
    setups: Annotated[
        Path | None, typer.Option("--setups", metavar="FILE", help="A list or a matrix of setup times.")
    ] = None,
    downtime: Annotated[
        Path | None, typer.Option("--downtime", metavar="FILE", help="A table of when machines are down.")
    ] = None,
    columns: Annotated[
        list[str] | None,
        typer.Option(
            "--column", metavar="ROLE=HEADING", help="What a column holds, such as job=Auftrag. Repeatable."
        ),
    ] = None,
    strict: Annotated[bool, typer.Option("--strict", help="Refuse input that would get a warning.")] = False,
) -> ReadInstance:
    from jsppr_compile.frontend.read import read_instance
    from jsppr_compile.frontend.roles import columns_from

    if len(set(picks or ())) > 1:
        raise InputError("this command reads one instance, so give --instance once; 'batch' takes several")
    pick = picks[0] if picks else None
    return functools.partial(
        read_instance,
        layout=layout,
        pick=pick,
        limits=limits,
        limit=limit,
        strict=strict,
        resources=resources,
        setups=setups,
        base_load=base_load,
        generation=generation,
        origin=origin,
        time_zone=time_zone,
        units=units,
        downtime=downtime,
        columns=columns_from(columns or ()),
    )


def reads_instances(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command the options for reading instances. It gets them as its parameter `read`.

    A command that takes several instances from one file has `picks` among its own parameters.
    """
    return with_options(command, "read", _reader)


def with_options(
    command: Callable[..., None], name: str, build: Callable[..., object]
) -> Callable[..., None]:
    """Replaces the command's parameter `name` by those of `build`, whose result it then gets."""
    declared = inspect.signature(command).parameters
    added = {key: each for key, each in inspect.signature(build).parameters.items() if key not in declared}
    own = [parameter for key, parameter in declared.items() if key != name]

    @functools.wraps(command)
    def extended(**values: Any) -> None:
        built = build(**{key: values.pop(key) for key in added})
        command(**{name: built}, **values)

    parameters = [*own, *added.values()]
    extended.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    extended.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return extended
