"""The model of Kemmoé, Lamy and Tchernev (2017), unimproved: power is a flow from task to task."""

from itertools import combinations, permutations
from typing import NamedTuple

from jsppr_compile.encode.cumulative import paper_cumulative
from jsppr_compile.encode.linear.model import LinearModel, Terms, jobs_in_order, start
from jsppr_compile.presolve.frame import Frame


class _Node(NamedTuple):
    """A sub-operation or a dummy operation."""

    start: int  # its column
    length: int
    power: int


def encode(frame: Frame, *, decision: bool) -> LinearModel:
    model = jobs_in_order(frame, decision=decision)
    if not frame.refuted:
        _one_at_a_time(model, frame)
        _power_flows(model, frame)
    return model


def size(frame: Frame) -> tuple[int, int, int]:
    """Columns, rows and terms, roughly, without building anything."""
    shop = frame.shop
    if frame.refuted:
        return shop.size + 1, 1, 1
    tasks, dummies, _ = paper_cumulative(frame)
    arcs = (len(tasks) + len(dummies)) ** 2
    pairs = sum(len(queue) * (len(queue) - 1) // 2 for queue in shop.machines)
    return (
        shop.size + 1 + pairs + 2 * arcs,
        shop.size + 2 * pairs + 2 * arcs,
        2 * shop.size + 6 * pairs + 7 * arcs,
    )


def _one_at_a_time(model: LinearModel, frame: Frame) -> None:
    duration, big_m = frame.shop.duration, frame.horizon
    for queue in frame.shop.machines:
        for o, q in combinations(queue, 2):
            before = model.binary(f"x_{o}_{q}")
            model.require({start(q): 1, start(o): -1, before: -big_m}, ">=", duration[o] - big_m)
            model.require({start(o): 1, start(q): -1, before: big_m}, ">=", duration[q])


def _power_flows(model: LinearModel, frame: Frame) -> None:
    """Each node receives its power in full, from the source or from nodes that ended before it starts."""
    nodes, capacity = _nodes(model, frame)
    big_m = frame.horizon
    from_source = [model.column(f"g_{j}", 0, node.power, integral=False) for j, node in enumerate(nodes)]
    received: list[Terms] = [{flow: 1} for flow in from_source]
    passed_on: list[Terms] = [{} for _ in nodes]
    for (i, giver), (j, taker) in permutations(enumerate(nodes), 2):
        most = min(giver.power, taker.power)
        flow, arc = model.column(f"f_{i}_{j}", 0, most, integral=False), model.binary(f"y_{i}_{j}")
        model.require({flow: 1, arc: -most}, "<=", 0)
        model.require({taker.start: 1, giver.start: -1, arc: -big_m}, ">=", giver.length - big_m)
        passed_on[i][flow] = received[j][flow] = 1
    model.require(dict.fromkeys(from_source, 1), "<=", capacity)
    for node, inflow, outflow in zip(nodes, received, passed_on, strict=True):
        model.require(inflow, "=", node.power)
        model.require(outflow, "<=", node.power)


def _nodes(model: LinearModel, frame: Frame) -> tuple[list[_Node], int]:
    tasks, dummies, capacity = paper_cumulative(frame)
    nodes = []
    for o, offset, length, height in tasks:
        column = start(o)
        if offset:  # the second sub-operation follows the first with no wait
            column = model.column(f"n_{o}", frame.earliest[o] + offset, frame.latest[o] + offset)
            model.require({column: 1, start(o): -1}, "=", offset)
        nodes.append(_Node(column, length, height))
    for number, (time, length, height) in enumerate(dummies):
        nodes.append(_Node(model.column(f"d_{number}", time, time), length, height))
    return nodes, capacity
