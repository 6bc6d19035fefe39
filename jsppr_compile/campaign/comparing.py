"""From batch folders to a comparison of their solvers."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from jsppr_compile.campaign.folder import BatchFolder
from jsppr_compile.campaign.merging import Merger, Part, folder_names
from jsppr_compile.campaign.plan import Run, current_runs
from jsppr_compile.campaign.results import require_plans
from jsppr_compile.errors import InputError
from jsppr_compile.report.comparison.known import Optima
from jsppr_compile.report.comparison.scores import Comparison, compare

OnResult = Callable[[dict[str, Any]], object]


def compare_batch(
    folder: str | os.PathLike[str] | Sequence[str | os.PathLike[str]],
    *,
    optima: Optima | None = None,
    on_result: OnResult | None = None,
    by_folder: bool = False,
) -> Comparison:
    """Of one folder or several, also while they are running. `on_result` sees each result whole.

    `optima` gives an instance's optimum, or a lower and an upper bound on it. Infinity means infeasible.
    With `by_folder`, each folder's configurations are scored apart, even where they are the same.
    """
    paths = [folder] if isinstance(folder, str | os.PathLike) else folder
    batches = {batch.path.resolve(): batch for batch in map(BatchFolder, paths)}
    if not batches:
        raise InputError("name at least one folder of a batch")
    parts, left_out = [], []
    for batch, name in zip(batches.values(), folder_names(list(batches)), strict=True):
        plans = require_plans(batch)
        parts.append(Part(batch, name, current_runs(plans)))
        place = f" of {name}" if len(batches) > 1 else ""
        left_out += [f"Left out{place}: {reason}" for reason in plans[-1].left_out.values()]
    return _compared(Merger(parts, by_folder=by_folder), left_out, optima, on_result)


def compare_runs(folder: BatchFolder, runs: Sequence[Run], left_out: Mapping[str, str]) -> Comparison:
    notes = [f"Left out: {reason}" for reason in left_out.values()]
    return _compared(Merger([Part(folder, folder.path.resolve().name, runs)]), notes, None, None)


def _compared(
    merger: Merger, notes: list[str], optima: Optima | None, on_result: OnResult | None
) -> Comparison:
    def results() -> Iterator[dict[str, Any]]:
        for result in merger.results():
            if on_result:
                on_result(result)
            yield result

    known = None if optima is None else merger.renamed(optima)
    names = [part.name for part in merger.parts]
    return compare(names, merger.planned, results(), optima=known, notes=[*notes, *merger.notes])
