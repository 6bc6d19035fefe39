"""One self-contained MiniZinc file: a model from `models/`, and then its data."""

from pathlib import Path

from jsppr_compile.emit import dzn
from jsppr_compile.emit.body import Body
from jsppr_compile.emit.options import Options
from jsppr_compile.files.shipped import shipped_path
from jsppr_compile.presolve.frame import Frame


def model_path(encoding: str) -> Path:
    return shipped_path("models") / f"{encoding}.mzn"


def estimate(frame: Frame, options: Options) -> int:
    return model_path(options.encoding).stat().st_size + dzn.estimate(frame, options)


def build(frame: Frame, options: Options) -> Body:
    model = model_path(options.encoding).read_text(encoding="ascii").removeprefix(dzn.LICENCE)
    if options.decision:
        model = model.replace("minimize objective;", "satisfy;")
    return dzn.body(frame, options, f"{model}\n%% This instance\n\n")
