"""Refuses a shop whose rules an encoding does not take, and points to one that does."""

from collections.abc import Sequence

from jsppr_compile.compiler.formats import Encoding
from jsppr_compile.errors import InputError
from jsppr_compile.presolve.setups import Shortcut
from jsppr_compile.presolve.shop import Shop


def takes(encoding: Encoding, shop: Shop) -> bool:
    return set(shop.instance.rules) <= set(encoding.rules) and not shop.shortcut


def require_rules(shop: Shop, encoding: Encoding, others: Sequence[Encoding] = ()) -> None:
    """`others` are the encodings that `--encoding` could name instead."""
    if takes(encoding, shop):
        return
    if refused := [rule for rule in shop.instance.rules if rule not in encoding.rules]:
        cause = " or ".join(filter(None, [", ".join(refused[:-1]), refused[-1]]))
    else:
        assert shop.shortcut
        cause = f"setups that break the triangle inequality: {_in_words(shop, shop.shortcut)}"
    better = next((other.name for other in others if takes(other, shop)), None)
    advice = f"--encoding {better}" if better else "solve with its default solver, or with --solver cpsat"
    raise InputError(
        f"{shop.instance.name}: the {encoding.name} encoding does not take {cause}. Use {advice}"
    )


def _in_words(shop: Shop, shortcut: Shortcut) -> str:
    instance, (first, middle, last) = shop.instance, shortcut

    def name(m: int) -> str:
        job = shop.job[o := shop.operation[m]]
        return f"job {instance.job_name(job)} operation {o - shop.jobs[job].start}"

    def setup_before(m: int) -> int:
        return shop.first_setup(m) if first is None else shop.setup(first, m)

    direct, detour = (
        instance.user_time(time * shop.time_unit)
        for time in (
            setup_before(last),
            setup_before(middle) + shop.duration[middle] + shop.setup(middle, last),
        )
    )
    return (
        f"on machine {instance.machine_name(shop.machine[last])}, the setup from "
        f"{'time 0' if first is None else name(first)} to {name(last)} takes {direct}, "
        f"but going through {name(middle)} takes only {detour}"
    )
