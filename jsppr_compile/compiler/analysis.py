"""Picks the horizon and the start windows of a file."""

from jsppr_compile.errors import InputError, WrongAnswerError
from jsppr_compile.presolve.bounds import clique_bound, quick_bounds
from jsppr_compile.presolve.domains import mode_domains
from jsppr_compile.presolve.frame import Analysis, Frame, require_analysis
from jsppr_compile.presolve.load_bound import load_bound
from jsppr_compile.presolve.lowering import lower, lower_as_given
from jsppr_compile.presolve.ranges import Ranges
from jsppr_compile.presolve.shop import Shop, Solution
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.verify import verify
from jsppr_compile.search.heuristic import best_greedy, is_past, near_optimal
from jsppr_compile.search.kernels import affordable, build_all
from jsppr_compile.search.learning.learner import Learner
from jsppr_compile.search.learning.model import Model, obstacle

SHAVING_WORK = 40_000_000
# Past this, listing the gaps in every domain would take minutes and gigabytes.
MOST_OPERATIONS_TIMES_STEPS = 10_000_000


def build_frame(
    instance: Instance,
    *,
    horizon: int | None = None,
    analysis: Analysis = "full",
    seed: int = 0,
    deadline: float | None = None,
) -> Frame:
    """`horizon` is in ticks, and defaults to the heuristic's makespan, or else the safe horizon.

    full: local search, every bound, shaved domains, and numbers divided by their common factors.
    plain: only what job order and each operation alone imply, so that there is little to trust.
    paper: the paper's greedy bound and windows.
    The heuristics and the shaving stop early at `deadline`, a reading of `time.monotonic`.
    """
    require_analysis(analysis)
    if horizon is not None and horizon < 0:
        raise InputError("the horizon cannot be negative")
    shop = lower(instance) if analysis == "full" else lower_as_given(instance)
    compiled = analysis == "full" and affordable(deadline)
    lower_bound = max(quick_bounds(shop).values()) if analysis == "full" else 0
    if compiled:
        build_all()
        incumbent = near_optimal(shop, lower_bound, seed, deadline)
    else:
        incumbent = best_greedy(shop, seed, deadline)
    if incumbent is not None and not verify(instance, shop.schedule(incumbent)).feasible:
        raise WrongAnswerError("the heuristic built a schedule that is not feasible; please report this")
    known = shop.safe_horizon if incumbent is None else shop.makespan(incumbent)
    if analysis == "full" and lower_bound < known:
        lower_bound = max(lower_bound, clique_bound(shop, known), load_bound(shop))
    unbounded = Frame(
        shop=shop,
        horizon=known,
        lower_bound=lower_bound,
        mode_domains=[],
        incumbent=incumbent,
        analysis=analysis,
        shaved=compiled,
    )
    return tightened(unbounded, known if horizon is None else horizon // shop.time_unit, deadline)


def unshaved_frame(shop: Shop, horizon: int, lower_bound: int, incumbent: Solution | None) -> Frame:
    """From what another search has found, in the shop's units."""
    frame = Frame(shop=shop, horizon=horizon, lower_bound=lower_bound, mode_domains=[], incumbent=incumbent)
    return tightened(frame, horizon)


def tightened(frame: Frame, horizon: int, deadline: float | None = None) -> Frame:
    """The same analysis at another horizon."""
    return frame.at(horizon, _domains(frame, horizon, deadline) if horizon >= frame.lower_bound else None)


def _domains(frame: Frame, horizon: int, deadline: float | None) -> list[Ranges] | None:
    shop = frame.shop
    if (
        frame.analysis == "paper"
        or len(shop.duration) * sum(map(len, shop.capacity)) > MOST_OPERATIONS_TIMES_STEPS
    ):
        return mode_domains(shop, horizon, resources=False)
    if not frame.shaved or is_past(deadline) or obstacle(shop, horizon):
        return mode_domains(shop, horizon)
    learner = Learner(Model(shop, horizon), horizon)
    learner.shave(SHAVING_WORK, lambda: is_past(deadline))
    if learner.refuted:
        return None
    return mode_domains(shop, horizon, windows=None if learner.exhausted else learner.windows())
