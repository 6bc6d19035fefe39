"""The data of the local search.

A solution is an order of the operations that respects each job. Placing them in that order, each at its
earliest feasible time, gives its schedule. Some order gives an optimum, since no operation's draw ever rises.
"""

import ctypes

from jsppr_compile.search.native.memory import Floats, Ints, record
from jsppr_compile.search.native.randomness import Generator

INFINITY = 1 << 62
FEATURES = 6


@record
class Solution(ctypes.Structure):
    order: Ints  # sorted by start
    start: Ints
    makespan: int
    cost: float
    taste: Floats  # of the construction that it descends from: a weight per feature, and one for luck


@record
class Beam(ctypes.Structure):
    width: int
    cutoff: int
    machine_weight: Floats
    energy_weight: float
    credit: Floats
    noise: float
    operation_key: Ints  # random, so that a sum of them stands for a set of operations
    job_key: Ints

    # The nodes of this depth and the next, and for each depth the parent and the operation that led to them.
    rows: Ints
    node_credit: Floats
    node_key: Ints
    history: Ints

    # The candidates for the next depth, and a hash table of them.
    children: int
    child_key: Ints
    child_score: Floats
    child_parent: Ints
    child_operation: Ints
    child_start: Ints
    table: Ints
    slots: int

    # For each machine, of the operations that remain.
    head: Ints
    load: Ints
    tail: Ints


@record
class Searcher(ctypes.Structure):
    # The shop.
    size: int
    jobs: int
    machines: int
    job: Ints
    job_first: Ints
    machine: Ints
    machine_bit: Ints  # 0 for a machine that has none: its operations then only go after one another
    duration: Ints
    peak_duration: Ints
    power: Ints
    peak_power: Ints
    tail: Ints
    longest: int
    steps: int
    step_start: Ints
    step_limit: Ints

    # The schedule being built: from `time[i]` on, `free[i]` is the power left and `busy[i]` the machines.
    time: Ints
    free: Ints
    busy: Ints
    segments: int
    next_step: int
    cursor: int
    machine_ready: Ints
    trial: Solution
    trial_end: int

    # Constructions.
    features: Floats
    urgency: Floats
    next_of_job: Ints
    front: Ints
    front_start: Ints

    beam: Beam

    # Moves.
    weight: Floats
    carried: Ints
    moves: int
    reach: int
    temperature: float
    rebuild_percent: int

    current: Solution
    parent: Solution
    best_child: Solution
    best: Solution
    generator: Generator
    work: int  # about how many operations have been placed
