"""The stated limits on input. Past them a file is refused, quickly and in little memory."""

from jsppr_compile.errors import InputError

MOST_OPERATIONS = 250_000  # also the most jobs, machines, alternatives, steps, setups and so on
MOST_LINES = 2_000_000
MOST_VALUES = 4_000_000  # cells of a table
MOST_JSON_VALUES = 2_000_000
MOST_JSON_OBJECTS = 2 * MOST_OPERATIONS  # operations and steps
MOST_COLUMNS = 16_384
LONGEST_NAME = 1_000

LARGEST_VALUE = 10**9  # a time or a power, in the user's units
MOST_DECIMALS = 9
MOST_TICKS = 10**12  # the same, counted in the finest decimal that the instance uses
MOST_TOTAL_TICKS = 10**15  # below this, a sum of decimals prints exactly


def require_count(count: int, what: str, line: int | None = None, most: int = MOST_OPERATIONS) -> None:
    if count > most:
        raise InputError(f"there are more than {most:,} {what}, the most that is supported", line=line)
