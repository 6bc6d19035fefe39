"""Schedules worth drawing."""

import random

from jsppr_compile import Alternative, Downtime, Instance, LimitStep, Operation, Resource, Schedule, Setup
from tests.support import PAPER_2X2, make_instance

PAPER = PAPER_2X2, Schedule(starts=[[0, 151], [0, 133]])

ODD_NAMES = ["_Gear $5 or $\\oops", "</script><img src=x>", "R&D 'a' \"b\""]

# In tenths. It has every kind of violation, and an operation of duration 0.
BROKEN = (
    make_instance(
        [
            [(0, 25, 125, 50, 5), (1, 0, 5), (2, 15, 80)],
            [(0, 10, 75, 75, 10), (1, 20, 60, 20, 5)],
            [(2, 20, 30), (1, 10, 90, 40, 3)],
        ],
        [(0, 250), (30, 120)],
        name="week $12$ <b>",
        job_names=ODD_NAMES,
        machine_names=["Lathe", "{{ mill }}", "Ofen größer"],
        time_decimals=1,
        power_decimals=1,
    ),
    Schedule(starts=[[0, 25, 20], [15, 28], [-5, 52]], ends=[[25, 25, 35], [25, 48], [15, 68]]),
)


def large_shop(jobs, machines):
    """A feasible schedule, made in rounds in which each machine takes one job."""
    generator = random.Random(1)
    rounds = max(jobs, machines)
    routes = [
        sorted(((job + machine) % rounds, machine) for machine in range(machines)) for job in range(jobs)
    ]

    def operation(machine):
        duration = generator.randint(30, 80)
        return machine, duration, generator.randint(1, 40), generator.randint(1, 40), duration // 4

    instance = make_instance(
        [[operation(machine) for _, machine in route] for route in routes], [(0, 80 * machines)]
    )
    starts = [[100 * turn + generator.randint(0, 20) for turn, _ in route] for route in routes]
    return instance, Schedule(starts=starts)


def _way(machine, duration, power, extra=0, peak=0, **uses):
    return Alternative(
        machine=machine, duration=duration, power=power, extra_power=extra, peak_duration=peak, uses=uses
    )


def _steps(*pairs):
    return [LimitStep(start=start, limit=limit) for start, limit in pairs]


# It uses every rule. Times are in tenths.
PLANT = Instance(
    name="plant",
    machines=3,
    jobs=[
        [
            Operation(alternatives=[_way(0, 40, 3, 2, 10, crew=1)]),
            Operation(family="red", alternatives=[_way(1, 60, 4), _way(2, 30, 6, crew=2)]),
        ],
        [
            Operation(family="white", alternatives=[_way(1, 20, 4, crew=1)]),
            Operation(machine=0, duration=30, power=2),
        ],
        [Operation(family="red", alternatives=[_way(1, 25, 3, 1, 5)])],
    ],
    limits=_steps((0, 9), (100, 7)),
    resources=[
        Resource(name="crew", limits=_steps((0, 2), (80, 1))),
        Resource(name="<b>hall $B$", machines=[1, 2], limits=_steps((0, 8))),
    ],
    setups=[
        Setup(from_family="red", to_family="white", duration=15),
        Setup(machine=1, from_family=None, to_family="red", duration=5),
    ],
    releases=[0, 30, 0],
    deadlines=[90, None, 40],
    downtime=[Downtime(machine=1, start=55, end=70)],
    job_names=["Frame", "Door", "Lid"],
    machine_names=["Saw", "Booth 1", "Booth 2"],
    time_decimals=1,
)
PLANT_PLAN = Schedule(starts=[[0, 40], [70, 90], [5]], choices=[[0, 1], [0, 0], [0]])
PLANT_BROKEN = Schedule(starts=[[0, 50], [25, 90], [45]], choices=[[0, 1], [0, 0], [0]])
PLANT_RUSHED = Schedule(starts=[[0, 40], [30, 90], [0]], choices=[[0, 1], [0, 0], [0]])
