"""What the pictures share: axes to draw on, colours, and safe text."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qiskit_cws.exceptions import CWSError
from qiskit_cws.extras import require_extra
from qiskit_cws.tables import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
)
COLOURS = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY, "#000000")
GREY, PALE = "#666666", "#EAF2F8"
MARKERS = "osD^vP"


def canvas(ax: Axes | None, width: float, height: float) -> tuple[Figure, Axes]:
    """The given axes, or new ones of this size in inches."""
    require_extra("plot")
    import matplotlib
    from matplotlib.axes import Axes

    if ax is None:
        from matplotlib import pyplot

        figure, ax = pyplot.subplots(figsize=(width, height), layout="constrained")
        if "inline" in matplotlib.get_backend():
            pyplot.close(figure)  # Jupyter shows the figure that is returned, and would show two.
        return figure, ax
    if not isinstance(ax, Axes):
        raise CWSError(f"ax must be matplotlib Axes, not {type(ax).__name__}")
    root = ax.get_figure(root=True)
    assert root is not None
    return root, ax


def literal(text: str) -> str:
    """Users' text, which matplotlib must not read as mathematics or leave out of a legend."""
    return " " * text.startswith("_") + printable(text).replace("$", r"\$")
