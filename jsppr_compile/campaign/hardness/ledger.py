"""A search's memory, which is a batch folder: a shop is solved in one run, and a file timed in another."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from jsppr_compile.campaign.answers import established
from jsppr_compile.campaign.folder import BatchFolder
from jsppr_compile.campaign.hardness.options import Aim
from jsppr_compile.campaign.hardness.shops import Supply
from jsppr_compile.campaign.hardness.trials import Kind, Trial, judged
from jsppr_compile.campaign.plan import Configuration, Plan, PlannedInstance, Run
from jsppr_compile.campaign.results import verified_results
from jsppr_compile.campaign.selection import RunResult
from jsppr_compile.errors import WrongAnswerError
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.result import Result


class Done(NamedTuple):
    run: Run
    result: RunResult


@dataclass
class State:
    """`pending` runs were planned and have no result. `timings` has the solver's run, then the baseline's."""

    pending: list[Run] = field(default_factory=list)
    known: dict[str, Result] = field(default_factory=dict)
    answers: dict[str, Done] = field(default_factory=dict)
    timings: dict[Trial, list[Done]] = field(default_factory=dict)


def seconds_taken(result: RunResult) -> float:
    """Other work on the machine stretches the wall-clock time, and a solver's own threads the CPU time."""
    return float(min(result["seconds"], result.get("cpu_seconds") or result["seconds"]))


class Ledger:
    """`answering` solves the shops. `timing` is the solver's configuration, and then any baseline's."""

    def __init__(
        self,
        folder: BatchFolder,
        supply: Supply,
        aim: Aim,
        answering: Configuration,
        timing: list[Configuration],
    ) -> None:
        self.folder, self._supply, self._aim = folder, supply, aim
        self._answering, self._timing = answering, timing
        self._results: dict[str, RunResult] = {}

    def plan_shops(self, shops: list[Instance]) -> None:
        self._plan([self.folder.add_instance(each, self._supply.source) for each in shops], [self._answering])

    def plan_files(self, files: list[tuple[Instance, int]]) -> None:
        planned = [self.folder.add_instance(shop, self._supply.source, horizon) for shop, horizon in files]
        self._plan(planned, self._timing)

    def forget(self, run: Run) -> None:
        self.folder.result_path(run).unlink(missing_ok=True)
        self._results.pop(run.id, None)

    def read(self) -> State:
        """Raises `WrongAnswerError` if any run's answer is false, or contradicts another's."""
        runs: dict[object, list[Run]] = defaultdict(list)
        for plan in self.folder.plans():
            for run in plan.runs():
                runs[run.instance.content].append(run)
        state = State()
        for group in runs.values():
            if group[0].instance.horizon is None:
                self._read_shop(state, group)
        for group in runs.values():
            if group[0].instance.horizon is not None and group[0].instance.digest in state.known:
                self._read_file(state, group)
        for shop in state.known:
            all_known(state, shop)
        return state

    def _read_shop(self, state: State, runs: list[Run]) -> None:
        offered = (
            run
            for run in runs
            if _alike(run.configuration, self._answering)
            and self._supply.offers(self.folder.instance(run.instance), run.instance.source)
        )
        if done := self._done(state, list(offered), self._answering):
            planned = done.run.instance
            state.answers[planned.digest] = done
            state.known[planned.digest] = established(self.folder.instance(planned), [done.result]).result(
                seconds=0
            )

    def _read_file(self, state: State, runs: list[Run]) -> None:
        solver, *baselines = self._timing
        if not (first := self._done(state, runs, solver)):
            return
        planned, done = first.run.instance, [first]
        for baseline in baselines:
            # The baseline may be new in this command.
            if not (second := self._done(state, [*runs, Run(planned, baseline, 0)], baseline)):
                if all(run.configuration != baseline for run in runs):
                    self._plan([planned], [baseline])
                return
            done.append(second)
        state.timings[self._trial(planned, state.known[planned.digest], [each.result for each in done])] = (
            done
        )

    def _trial(self, planned: PlannedInstance, known: Result, results: list[RunResult]) -> Trial:
        options = self._timing[0].artifact
        assert planned.horizon is not None and options
        kind: Kind = "optimisation"
        if options["decision"]:
            fits = known.makespan is not None and known.makespan <= planned.horizon
            kind = "satisfiable" if fits else "unsatisfiable"
        size, own = known.instance.operation_count, results[0]
        trial = Trial(shop=planned.digest, size=size, kind=kind, horizon=planned.horizon, verdict="failed")
        if own.get("too_large"):
            return replace(trial, verdict="too large")
        if any(map(has_failed, results)):
            return trial
        # A baseline that gave up would have needed longer, however little of a busy machine it got.
        baseline = [seconds_taken(each) if each["answer"] else each["time_limit"] for each in results[1:]]
        verdict, excess = judged(
            self._aim, seconds_taken(own), bool(own["answer"]), min(baseline, default=None)
        )
        return replace(trial, verdict=verdict, excess=excess)

    def _done(self, state: State, runs: list[Run], wanted: Configuration) -> Done | None:
        """A run under another time limit will do, unless it was stopped sooner than this one would be."""
        runs = [run for run in runs if run.seed == 0 and _alike(run.configuration, wanted)]
        for run in runs:
            result = self._result(run)
            if result and (result["ending"] != "time-limit" or result["time_limit"] >= wanted.time_limit):
                return Done(run, result)
        state.pending += [run for run in runs if run.configuration.key == wanted.key][:1]
        return None

    def _result(self, run: Run) -> RunResult | None:
        if run.id not in self._results:
            result = next(verified_results(self.folder, [run]), None)
            if result is None or not result["complete"]:
                return None
            if result["wrong"]:
                raise WrongAnswerError(
                    f"{run.describe()}: {result['wrong']}. See {self.folder.log_path(run)}"
                )
            self._results[run.id] = result
        return self._results[run.id]

    def _plan(self, instances: list[PlannedInstance], configurations: list[Configuration]) -> None:
        self.folder.add_plan(Plan(instances=instances, configurations=configurations, seeds=[0], left_out={}))


def all_known(state: State, shop: str) -> Result:
    """What our search and the timed solvers have established of a shop together."""
    timed = (each for trial, done in state.timings.items() if trial.shop == shop for each in done)
    results = [each.result for each in (state.answers[shop], *timed)]
    return established(state.known[shop].instance, results).result(seconds=0)


def has_failed(result: RunResult) -> bool:
    return not result["answer"] and result["ending"] not in ("time-limit", "memory-limit")


def _alike(one: Configuration, other: Configuration) -> bool:
    return replace(one, key=other.key, time_limit=other.time_limit, solvers_file=other.solvers_file) == other
