"""What every linear model begins with: the makespan, the starts, the choice of modes, and job order."""

from jsppr_compile.encode.linear.model import MAKESPAN, LinearModel, start
from jsppr_compile.presolve.frame import Frame


def keep_job_order(model: LinearModel, frame: Frame) -> None:
    """Makes the leading columns too. If the frame is refuted, the model is complete after this."""
    _leading_columns(model, frame)
    if frame.refuted:
        model.contradict()
        return
    shop = frame.shop
    for o, modes in enumerate(frame.modes):
        if len(modes) > 1:
            _choose_mode(model, o, {m: m - shop.modes[o].start for m in modes})
    for job in shop.jobs:
        for o, following in zip(job, [*map(start, job[1:]), MAKESPAN], strict=True):
            shortest = min(shop.duration[m] for m in frame.modes[o])
            longer = {
                model.chosen[m]: shortest - shop.duration[m] for m in frame.modes[o] if m in model.chosen
            }
            model.require({following: 1, start(o): -1} | longer, ">=", shortest)


def _leading_columns(model: LinearModel, frame: Frame) -> None:
    shop = frame.shop
    labels = [f"{number}_{index}" for number, job in enumerate(shop.jobs) for index in range(len(job))]
    model.column("makespan", *((0, 0) if frame.refuted else (frame.lower_bound, frame.horizon)))
    for o, label in enumerate(labels):
        model.column(f"s_{label}", frame.earliest[o], frame.latest[o])
    for o, (modes, left) in enumerate(zip(shop.modes, frame.modes, strict=True)):
        if len(modes) > 1:
            model.choices[o] = model.column(f"c_{labels[o]}", left[0] - modes.start, left[-1] - modes.start)


def _choose_mode(model: LinearModel, o: int, choices: dict[int, int]) -> None:
    for m, choice in choices.items():
        model.chosen[m] = model.binary(f"x_{o}_{choice}")
    model.require({model.chosen[m]: 1 for m in choices}, "=", 1)
    model.require({model.choices[o]: -1} | {model.chosen[m]: choice for m, choice in choices.items()}, "=", 0)
