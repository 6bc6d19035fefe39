"""What to write. The compiler's table of formats says which choices there are."""

from dataclasses import dataclass

DIALECTS = ("competition", "classic")


@dataclass(frozen=True)
class Options:
    """With `decision`, the file has no objective and asks whether any schedule ends by the horizon."""

    format: str
    encoding: str
    dialect: str = "competition"
    decision: bool = False
