"""Turns a solver's claims about one horizon into schedules and bounds for the referee."""

from dataclasses import dataclass

from jsppr_compile.backend.claims import Bound, Claim, Found, Optimal, Remark, Unsatisfiable
from jsppr_compile.backend.referee import Referee
from jsppr_compile.emit.manifest import schedule_of
from jsppr_compile.errors import WrongAnswerError


@dataclass
class Judge:
    """The solver was asked for schedules that end by `horizon` ticks, and counts in `time_unit` ticks."""

    referee: Referee
    horizon: int
    time_unit: int
    optimising: bool = True
    makespan: int | None = None  # of the solver's last schedule
    remark: str | None = None  # the last one

    def hear(self, claim: Claim) -> None:
        # Every optimum is a whole number of the solver's units.
        referee, unit = self.referee, self.time_unit
        past_horizon = self.horizon + unit
        match claim:
            case Found():
                self.makespan = self._offer(claim)
            case Optimal(objective) if self.optimising and self.makespan is not None:
                self._require_reached(objective, self.makespan)
                referee.raise_bound(self.makespan if objective is None else objective, "solver")
            case Optimal(int(value)) | Bound(value) if self.optimising:
                # A solver's bound speaks only of the schedules that end by the horizon.
                referee.raise_bound(min(-(-value // unit) * unit, past_horizon), "solver")
            case Unsatisfiable():
                referee.raise_bound(past_horizon, "solver")
                self.remark = f"no schedule ends by {referee.instance.user_time(self.horizon)}"
            case Remark(text):
                self.remark = text

    def _offer(self, found: Found) -> int:
        instance = self.referee.instance
        schedule = schedule_of(instance, self.time_unit, found.starts, found.choices)
        if (makespan := schedule.makespan(instance)) > self.horizon:
            raise WrongAnswerError(
                f"wrong answer from {self.referee.solver}: its schedule ends at "
                f"{instance.user_time(makespan)}, past the horizon of {instance.user_time(self.horizon)}"
            )
        if self.optimising:
            self._require_reached(found.objective, makespan)
        return self.referee.offer(schedule)

    def _require_reached(self, objective: int | None, makespan: int) -> None:
        """Short of the optimum, the objective may lie above the makespan: only minimising presses it down."""
        if objective is not None and objective < makespan:
            time = self.referee.instance.user_time
            raise WrongAnswerError(
                f"wrong answer from {self.referee.solver}: it reports an objective of {time(objective)}, "
                f"but its schedule has makespan {time(makespan)}"
            )
