"""The data of the tabu search: the disjunctive graph of one solution, with its longest paths.

It knows jobs, machines, setups and releases. Resources and downtime are left to whoever places its solutions.
Operation number `size` stands for "none" at the end of every chain, and takes no time.
"""

import ctypes

from jsppr_compile.search.flat import FlatShop
from jsppr_compile.search.native.memory import Ints, record
from jsppr_compile.search.native.randomness import Generator


@record
class State(ctypes.Structure):
    shop: FlatShop
    job_before: Ints
    job_after: Ints
    delivery: Ints  # the least time from its end to the makespan, which is how a deadline enters

    mode: Ints
    duration: Ints
    setup: Ints  # before it, on its machine
    before: Ints
    after: Ints
    first_on: Ints  # of each machine
    order: Ints  # topological
    position: Ints
    end: Ints  # the earliest
    tail: Ints  # the longest path from its start
    makespan: int

    path: Ints
    path_length: int
    scratch: Ints
    marked: Ints

    # The best move so far: the operation, its mode, and its new neighbours.
    move: int
    move_mode: int
    move_before: int
    move_after: int
    move_estimate: int
    move_ties: int

    # Until which iteration a pair may not be put in an order, by a hash, and a mode may not be chosen.
    forbidden_order: Ints
    order_mask: int
    forbidden_mode: Ints
    tenure: int
    iteration: int
    improved_at: int
    patience: int
    goal: int

    best_makespan: int
    best_start: Ints
    best_mode: Ints
    generator: Generator
    work: int
