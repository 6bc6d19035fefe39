"""The data of the beam.

A node is a partial schedule, built in order of start. A child is a node and one more start, and is built only
if it is among the best of its bucket: the children that start at about the same time.
"""

import ctypes

from jsppr_compile.search.flat import FlatShop
from jsppr_compile.search.native.memory import Floats, Ints, record

# A time and a small number share a word, as `time << INDEX_BITS | index`.
INDEX_BITS = 20
INDEX_MASK = (1 << INDEX_BITS) - 1

# A node's row has these fields. Then comes a word for each job: when it is ready, and its next operation.
# Then two for each machine: when its latest mode ends, and that mode plus 1; and the work left for it.
NOW = 0
KEY = 1  # a sum of random numbers, which stands for the set of operations started
STARTED = 2
LAST_STEP = 3
HOLDERS = 4
HEADER = 5

BUCKETS = 128
DISCOUNT_POINTS = 256
LOWEST_SCORE = -1e300

PAUSED = 0
FINISHED = 1


@record
class State(ctypes.Structure):
    shop: FlatShop
    width: int
    cutoff: int
    work: int

    # The score; see `score.py`.
    operation_key: Ints
    credit: Floats
    opening: Floats
    use_rate: Floats
    priced_machines: int
    priced_machine: Ints
    machine_rate: Floats
    area_before: Floats
    area_rate: Floats
    machine_rates: float
    least_energy: Floats
    area_until_cutoff: float
    discount: Floats
    discount_scale: float
    load: Ints  # of each mode: what it takes from the work left for its machine
    load_price: float
    setup_price: float

    # Nodes, and the tree of steps that led to them. Both are reused once nothing holds them.
    rows: Ints
    row_size: int
    node_credit: Floats
    node_energy: Floats  # of what is not yet started
    nodes_used: int
    most_nodes: int
    free_node: int
    step_before: Ints
    step_move: Ints
    step_holders: Ints
    steps_used: int
    most_steps: int
    free_step: int

    # A ring of buckets, each with `room` places. The one after the last holds the children being built.
    room: int
    quantum: float
    bucket: int
    bucket_time: float
    filled: Ints
    threshold: Floats
    soonest: Ints
    child_score: Floats
    child_key: Ints
    child_parent: Ints
    child_move: Ints  # its start and its mode
    table: Ints
    table_mask: int
    ranked: Floats

    # What runs at the node being expanded, by its end; and the segments of what that leaves free.
    running: int
    run_end: Ints
    run_use: Ints
    next_run: int
    next_step: int
    segments: int
    time: Ints
    free: Ints
    segment_step: Ints
    valued_at: Ints
    value: Floats
    room_left: Floats
    candidate_move: Ints

    best_makespan: int
    best_start: Ints
    best_mode: Ints
