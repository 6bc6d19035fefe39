"""The data of the local search.

A solution is a mode for each operation, and an order of the operations that respects each job. Placing them
in that order, each at its earliest feasible time, gives its schedule. Some solution gives an optimum, since
no operation's draw ever rises.
"""

import ctypes

from jsppr_compile.search.flat import FlatShop
from jsppr_compile.search.native.memory import Floats, Ints, record
from jsppr_compile.search.native.randomness import Generator

# A construction weighs what makes an operation urgent, then what makes a mode wasteful, then noise.
URGENCY_FEATURES = 7
FEATURES = 9
WEIGHTS = FEATURES + 1


@record
class Plan(ctypes.Structure):
    order: Ints  # sorted by start
    start: Ints
    mode: Ints
    makespan: int  # past the safe horizon if a job is late, by more the later it is
    cost: float
    weights: Floats  # of the construction that it descends from


@record
class State(ctypes.Structure):
    shop: FlatShop
    machine_bit: Ints  # of each mode; 0 on a machine whose operations only go after one another

    # The schedule being built: from `time[i]` on, row `i` of `free` is left, and `busy[i]` has the machines.
    time: Ints
    free: Ints
    busy: Ints
    segments: int
    next_step: int
    cursor: int
    machine_ready: Ints
    machine_row: Ints
    trial: Plan
    trial_end: int

    # Constructions.
    features: Floats
    urgency: Floats
    opening_order: Ints
    next_of_job: Ints
    front: Ints
    mode_start: Ints

    # Moves.
    start_cost: Floats
    mode_cost: Floats
    carried: Ints
    moves: int
    reach: int
    temperature: float
    rebuild_percent: int

    current: Plan
    parent: Plan
    best_child: Plan
    best: Plan
    generator: Generator
    work: int  # about how many operations have been placed
