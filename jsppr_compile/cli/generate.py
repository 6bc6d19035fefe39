import re
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from jsppr_compile.errors import InputError, warn
from jsppr_compile.files.names import is_stream, suffix
from jsppr_compile.files.writing import require_distinct, write_atomically
from jsppr_compile.frontend.generate import add_power, generate
from jsppr_compile.frontend.generator.rules import RuleOptions, with_rules
from jsppr_compile.frontend.instances.json_instance import instance_version
from jsppr_compile.frontend.read import read_instance
from jsppr_compile.frontend.write import instance_text


def command(
    jobs: Annotated[int | None, typer.Option(metavar="N", help="How many jobs.")] = None,
    machines: Annotated[int | None, typer.Option(metavar="M", help="How many machines.")] = None,
    seed: Annotated[int, typer.Option(metavar="S", help="The same seed gives the same file.")] = 0,
    tightness: Annotated[
        float, typer.Option(metavar="T", help="Divides the power limit: 1 is as published, more is tighter.")
    ] = 1.0,
    alternatives: Annotated[
        int, typer.Option(metavar="K", help="Give each operation up to K alternative machines.")
    ] = 1,
    resources: Annotated[
        int, typer.Option(metavar="R", help="Add R further limits: crews and halls, by turns.")
    ] = 0,
    setups: Annotated[int, typer.Option(metavar="F", help="Add setups between F families of jobs.")] = 0,
    releases: Annotated[bool, typer.Option("--releases", help="Give each job a release time.")] = False,
    deadlines: Annotated[
        bool, typer.Option("--deadlines", help="Give half of the jobs a deadline that can be met.")
    ] = False,
    downtime: Annotated[int, typer.Option(metavar="D", help="Take each machine down D times.")] = 0,
    base: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Add power data to this shop, not to a random one.")
    ] = None,
    layout: Annotated[str | None, typer.Option("--from", metavar="LAYOUT", help="The base's layout.")] = None,
    pick: Annotated[
        str | None, typer.Option("--instance", metavar="NAME", help="Which of the base's several instances.")
    ] = None,
    to: Annotated[
        str | None, typer.Option(metavar="FORMAT", help="jsppr, or json. By default, what the name suggests.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="PATH", help="A file, or - for standard output. Default: in out/."
        ),
    ] = None,
) -> None:
    """Make a random instance that has a schedule.

    Durations, powers and the limit follow the statistics of the published instances.
    A shop with further rules is written as JSON.

    \b
    Examples:
      jsppr-compile generate --jobs 10 --machines 5 --seed 1 -o shop.txt
      jsppr-compile generate --jobs 8 --machines 4 --alternatives 2 --setups 3 --deadlines -o shop.json
      jsppr-compile generate --base examples/jsplib_4x3.txt --seed 1 --tightness 1.2 -o -
    """
    options = RuleOptions(alternatives, resources, setups, releases, deadlines, downtime)
    if base is not None and jobs is None and machines is None:
        shop = read_instance(base, layout=layout, pick=pick)
        if shop.limits or any(each.machines for each in shop.resources):
            warn("its own powers and limit are replaced", path=base)
        if shop.deadlines:
            warn("its deadlines are kept, but the new limit may not let them be met", path=base)
        instance = replace(add_power(shop, seed=seed, tightness=tightness), name=f"{shop.name}_power_{seed}")
    elif jobs is not None and machines is not None and (base, layout, pick) == (None, None, None):
        instance = generate(jobs=jobs, machines=machines, seed=seed, tightness=tightness)
    else:
        raise InputError(
            "give either --jobs and --machines, or --base (with --from and --instance if needed)"
        )
    instance = with_rules(instance, seed, options)
    has_rules = instance_version(instance) > 1
    path = output or Path("out")
    if output is None or (output.is_dir() and not is_stream(output)):
        name = re.sub(r"[/\\]", "_", instance.name) + ("" if tightness == 1 else f"_t{tightness}")
        path /= name + (
            ".json" if to == "json" or (to is None and (instance.time_decimals or has_rules)) else ".txt"
        )
    if to is None and suffix(path) in (".csv", ".xlsx"):
        raise InputError("an instance is written as .json, or as .txt for the published layout", path=path)
    require_distinct([path], [base])
    as_json = suffix(path) == ".json" or (has_rules and suffix(path) != ".txt")
    text = instance_text(instance, to or ("json" if as_json else "jsppr"))
    write_atomically(path, [text.encode()])
    if not is_stream(path):
        print(path)
