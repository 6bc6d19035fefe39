"""Why a shop is infeasible, and what its limit costs."""
