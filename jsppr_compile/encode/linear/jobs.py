"""What every linear model begins with: the makespan, the starts, the choice of modes, and job order."""

import numpy as np

from jsppr_compile.encode.boolean.tables import Tables
from jsppr_compile.encode.linear.batch import MAKESPAN, ONE, Sense
from jsppr_compile.encode.linear.model import LinearModel
from jsppr_compile.encode.ragged import Numbers, changes, lasts, numbers


def keep_job_order(model: LinearModel, tables: Tables) -> None:
    """Makes the leading columns too. If the frame is refuted, the model is complete after this."""
    shop, modes = tables.frame.shop, tables.modes
    alternative = modes - numbers(each.start for each in shop.modes)[tables.operation[modes]]
    choice = _leading_columns(model, tables, alternative)
    if tables.frame.refuted:
        with model.batch() as batch:
            batch.contradict(numbers([0]))
        return
    _choose_modes(model, tables, alternative, choice)
    operation, duration = tables.operation[modes], tables.duration[modes]
    shortest = np.minimum.reduceat(duration, tables.first_mode)
    following = np.where(lasts(changes(tables.job)), MAKESPAN, np.roll(model.start, -1))
    with model.batch() as batch:
        rows = batch.require(
            np.arange(shop.size), [(following, 1), (model.start, -1)], Sense.AT_LEAST, shortest
        )
        batch.add(rows[operation], model.chosen[modes], shortest[operation] - duration)


def _leading_columns(model: LinearModel, tables: Tables, alternative: Numbers) -> Numbers:
    """Gives the column of each operation's choice, where it has one."""
    frame, shop, names = tables.frame, tables.frame.shop, model.names
    index = np.arange(shop.size) - numbers(job.start for job in shop.jobs)[tables.job]
    flexible = np.flatnonzero(np.bincount(tables.operation) > 1)
    makespan = names.plain(["makespan"])
    starts, choices = (
        names.suffixed(names.plain(f"{letter}_{job}" for job in range(len(shop.jobs)))[tables.job], index)
        for letter in "sc"
    )
    model.leading = np.concatenate([makespan, starts, choices[flexible]])
    model.shared_columns(makespan, *((0, 0) if frame.refuted else (frame.lower_bound, frame.horizon)))
    model.start = model.shared_columns(starts, tables.earliest, tables.latest)
    least, most = (side.reduceat(alternative, tables.first_mode) for side in (np.minimum, np.maximum))
    choice = np.full(shop.size, ONE)
    choice[flexible] = model.shared_columns(choices[flexible], least[flexible], most[flexible])
    return choice


def _choose_modes(model: LinearModel, tables: Tables, alternative: Numbers, choice: Numbers) -> None:
    operation = tables.operation[tables.modes]
    undecided = np.bincount(operation) > 1
    o, among = np.flatnonzero(undecided), undecided[operation]
    owner, alternative = o.searchsorted(operation[among]), alternative[among]
    names = model.names.suffixed(model.names.plain(f"x_{each}" for each in o.tolist())[owner], alternative)
    model.chosen = np.full_like(tables.operation, ONE)
    model.chosen[tables.modes[among]] = chosen = model.shared_columns(names, 0, 1)
    with model.batch() as batch:
        batch.add(batch.rows(o, Sense.EQUAL, 1)[owner], chosen, 1)
        batch.add(batch.require(o, [(choice[o], -1)], Sense.EQUAL, 0)[owner], chosen, alternative)
