"""Noise curves."""

from __future__ import annotations

from math import floor, log10
from typing import TYPE_CHECKING, Any

from qiskit_cws.exceptions import CWSError
from qiskit_cws.noise.report import NoiseReport
from qiskit_cws.noise.setups import UNPROTECTED
from qiskit_cws.visualization.canvas import COLOURS, MARKERS, canvas, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def plot_noise(report: NoiseReport, *, ax: Axes | None = None) -> Figure:
    """Draw infidelity against rate, with confidence intervals. Unprotected qubits are dashed.

    The axes are logarithmic, with a linear stretch near 0 if some point is there.

    Args:
        report: from `sweep_noise`, or the sum of several.
        ax: the axes to draw on; by default, those of a new figure.
    """
    if not isinstance(report, NoiseReport):
        raise CWSError(f"expected a NoiseReport from sweep_noise, not {type(report).__name__}")
    if not report.points:
        raise CWSError("the report has no points")
    figure, ax = canvas(ax, 6.4, 4.4)
    colours: dict[str, str] = {}
    for i, (label, points) in enumerate(report.curves().items()):
        rates, values = [p.rate for p in points], [p.infidelity for p in points]
        lows, highs = [p.low for p in points], [p.high for p in points]
        is_bare, fresh = points[0].method == UNPROTECTED, COLOURS[len(colours) % len(COLOURS)]
        # Among several codes, bare qubits take the colour of the code that they are compared with.
        owner = label.replace(UNPROTECTED, "optimized") if report._varies("code") else label
        colour = colours.setdefault(owner, fresh)
        style = MARKERS[i % len(MARKERS)] + ("--" if is_bare else "-")
        # Hollow markers keep curves that coincide from hiding each other.
        ax.plot(rates, values, style, color=colour, fillstyle="none", label=literal(label))
        if len(points) > 1:
            ax.fill_between(rates, lows, highs, color=colour, alpha=0.18, linewidth=0)
        else:
            ax.vlines(rates, lows, highs, colour)
    heights = [height for point in report.points for height in (point.infidelity, point.high)]
    ax.set_xscale(**_scale([point.rate for point in report.points]))
    ax.set_yscale(**_scale(heights))
    ax.autoscale_view()
    if 0 not in heights:  # An interval may reach down much further than is worth showing.
        ax.set_ylim(min(heights) / 2.5, max(heights) * 1.5)
    ax.set(xlabel="Physical error rate", ylabel="Entanglement infidelity")
    ax.set_title(literal(report._conditions), size=11, wrap=True)
    ax.grid(alpha=0.3)
    ax.legend(fontsize=9)
    return figure


def _scale(numbers: list[float]) -> dict[str, Any]:
    if 0 not in numbers:
        return {"value": "log"}
    decade = 10.0 ** floor(log10(min(filter(None, numbers), default=1)))
    return {"value": "symlog", "linthresh": decade, "linscale": 0.4}
