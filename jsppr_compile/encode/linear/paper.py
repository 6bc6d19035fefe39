"""The model of Kemmoé, Lamy and Tchernev (2017), unimproved: power is a flow from task to task."""

from typing import NamedTuple

import numpy as np

from jsppr_compile.encode.boolean.tables import Tables
from jsppr_compile.encode.cumulative import paper_cumulative
from jsppr_compile.encode.linear.batch import Sense
from jsppr_compile.encode.linear.jobs import keep_job_order
from jsppr_compile.encode.linear.model import LinearModel
from jsppr_compile.encode.linear.pairs import ordered_pairs, pairs_within
from jsppr_compile.encode.ragged import Numbers
from jsppr_compile.presolve.frame import Frame


class _Nodes(NamedTuple):
    """Sub-operations and dummy operations."""

    start: Numbers  # their columns
    length: Numbers
    power: Numbers


def encode(model: LinearModel, frame: Frame) -> None:
    keep_job_order(model, tables := Tables(frame))
    if not frame.refuted:
        _one_at_a_time(model, tables)
        _power_flows(model, tables)


def _one_at_a_time(model: LinearModel, tables: Tables) -> None:
    start, duration, big_m = model.start, tables.duration, tables.frame.horizon
    x = model.names.plain(f"x_{o}" for o in range(len(start)))
    for o, q in pairs_within(model, tables.frame.shop.machines, terms=6):
        with model.batch() as batch:
            pair = np.arange(len(o))
            before = batch.binaries(pair, model.names.suffixed(x[o], q))
            batch.require(
                pair, [(start[q], 1), (start[o], -1), (before, -big_m)], Sense.AT_LEAST, duration[o] - big_m
            )
            batch.require(pair, [(start[o], 1), (start[q], -1), (before, big_m)], Sense.AT_LEAST, duration[q])


def _power_flows(model: LinearModel, tables: Tables) -> None:
    """Each node receives its power in full, from the source or from nodes that ended before it starts."""
    (start, length, power), capacity = _nodes(model, tables)
    names, count, big_m = model.names, len(start), tables.frame.horizon
    g, f, y = (names.plain(f"{letter}_{i}" for i in range(count)) for letter in "gfy")
    from_source = model.shared_columns(g, 0, power, integral=False)
    sums = model.sums(
        [Sense.AT_MOST, *[Sense.EQUAL, Sense.AT_MOST] * count], np.append(capacity, power.repeat(2))
    )
    supplied, received, passed_on = sums[:1], sums[1::2], sums[2::2]
    with model.batch() as batch:
        batch.add(supplied.repeat(count), from_source, 1)
        batch.add(received, from_source, 1)
    for i, j in ordered_pairs(model, count, terms=7):
        with model.batch() as batch:
            pair, most = np.arange(len(i)), np.minimum(power[i], power[j])
            flow = batch.columns(pair, names.suffixed(f[i], j), most, integral=False)
            arc = batch.binaries(pair, names.suffixed(y[i], j))
            batch.require(pair, [(flow, 1), (arc, -most)], Sense.AT_MOST, 0)
            batch.require(
                pair, [(start[j], 1), (start[i], -1), (arc, -big_m)], Sense.AT_LEAST, length[i] - big_m
            )
            batch.add(passed_on[i], flow, 1)
            batch.add(received[j], flow, 1)


def _nodes(model: LinearModel, tables: Tables) -> tuple[_Nodes, int]:
    tasks, dummies, capacity = paper_cumulative(tables.frame)
    operation, offset, length, height = np.array(tasks, dtype=np.int64).reshape(-1, 4).T
    start, second = model.start[operation], np.flatnonzero(offset)
    o, offset = operation[second], offset[second]
    names = model.names.plain(f"n_{each}" for each in o.tolist())
    start[second] = model.shared_columns(names, tables.earliest[o] + offset, tables.latest[o] + offset)
    with model.batch() as batch:  # the second sub-operation follows the first with no wait
        batch.require(o, [(start[second], 1), (model.start[o], -1)], Sense.EQUAL, offset)
    time, dummy_length, dummy_height = np.array(dummies, dtype=np.int64).reshape(-1, 3).T
    fixed = model.shared_columns(model.names.plain(f"d_{number}" for number in range(len(time))), time, time)
    return _Nodes(
        np.append(start, fixed), np.append(length, dummy_length), np.append(height, dummy_height)
    ), capacity
