"""The model of Kemmoé, Lamy and Tchernev (2017), unimproved: power is a flow from task to task."""

from typing import NamedTuple

from jsppr_compile.encode.cumulative import paper_cumulative
from jsppr_compile.encode.linear.jobs import keep_job_order
from jsppr_compile.encode.linear.model import LinearModel, Terms, start
from jsppr_compile.encode.linear.pairs import ordered_pairs, pairs_within
from jsppr_compile.presolve.frame import Frame


class _Node(NamedTuple):
    """A sub-operation or a dummy operation."""

    start: int  # its column
    length: int
    power: int


def encode(model: LinearModel, frame: Frame) -> None:
    keep_job_order(model, frame)
    if not frame.refuted:
        _one_at_a_time(model, frame)
        _power_flows(model, frame)


def _one_at_a_time(model: LinearModel, frame: Frame) -> None:
    duration, big_m = frame.shop.duration, frame.horizon
    for o, q in pairs_within(model.sampler, frame.shop.machines):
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
    for i, j in ordered_pairs(model.sampler, len(nodes)):
        giver, taker = nodes[i], nodes[j]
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
