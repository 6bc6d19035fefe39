"""How large a shop's numbers are, since each solver has its limit."""

from jsppr_compile.presolve.shop import Shop

# Past this, a MIP solver's relative tolerance of 1e-7 is over half a unit. At 1e8 they deny real schedules.
LARGEST_TRUSTED = 5 * 10**6


def largest_number(shop: Shop, horizon: int) -> int:
    """Of the times and amounts that a model with this horizon states, in the shop's units."""
    return max(
        horizon,
        *shop.duration,
        *(use.level for uses in shop.uses for use in uses),
        *(limit for steps in shop.capacity for limit in steps.during(0, horizon - 1)),
        shop.longest_setup,
    )
