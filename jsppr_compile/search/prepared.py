"""What the heuristics work out once for a shop, and share."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar, cast

from jsppr_compile.presolve.shop import Shop
from jsppr_compile.search.demand import Demand
from jsppr_compile.search.flat import FlatShop, flatten

Made = TypeVar("Made")


class Prepared:
    """For a shop that `fits_in_words`. Without a lower bound, the mean work of a machine stands in."""

    def __init__(self, shop: Shop, lower_bound: int = 0) -> None:
        self.shop = shop
        self.lower_bound = lower_bound
        self._made: dict[object, Any] = {}

    def once(self, make: Callable[["Prepared"], Made]) -> Made:
        """For what only one kind of search needs, and none changes."""
        if make not in self._made:
            self._made[make] = make(self)
        return cast(Made, self._made[make])

    @cached_property
    def flat(self) -> FlatShop:
        return flatten(self.shop)

    @cached_property
    def demand(self) -> Demand:
        return Demand(self.shop, max(self.lower_bound, sum(self.shop.shortest) // self.flat.machines))
