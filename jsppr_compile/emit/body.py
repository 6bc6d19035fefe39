"""What a format's module hands back: a file that lacks only its manifest."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Body:
    """`render(comments)` streams the whole file, with the given lines as comments near its top.

    `variables` goes into the manifest, and says how to read the starts, which are in the shop's units:

    - `{"kind": "sum", "count": N, "starts": [[base, [[first variable, how many, weight], ...]], ...]}`:
      a start is its base plus the weights of those of its variables that are true. With alternatives,
      `"choices"` gives the index of each operation's in the same way.
    - `{"kind": "named", "starts": [column, ...], "makespan": column, "columns": [the first columns]}`.
      With alternatives, `"choices"` has a column or None for each operation.
    - `{"kind": "array", "name": "start"}`. With alternatives, `"choices"` names a second array.
    """

    variables: dict[str, Any]
    render: Callable[[Sequence[str]], Iterator[bytes]]
    statistics: dict[str, int]
