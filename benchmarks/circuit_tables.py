"""The rows of the circuit study as a CSV, tables and plots."""

from __future__ import annotations

import csv
from typing import Any

from matplotlib.figure import Figure
from measure import Row
from page import DOCS, markdown

_FIGURES = {
    "cx": "CX",
    "error_free_cx": "No error",
    "static_cx": "Static",
    "t_count": "T",
    "depth": "Depth",
    "ancillas": "Anc.",
    "measurements": "Meas.",
    "routed_cx": "Routed",
    "seconds": "s",
    "peak_mb": "MB",
}
_COLOURS = {
    "optimized": "#0072B2",
    "structured": "#E69F00",
    "exhaustive": "#CC79A7",
    "ust": "#E69F00",
    "generic": "#CC79A7",
    "stock Qiskit": "#666666",
}


def publish(rows: list[Row]) -> dict[str, str]:
    """Write the CSV and the plots, and give the tables."""
    with (DOCS / "benchmarks.csv").open("w", newline="") as file:
        fields = list(dict.fromkeys(key for row in rows for key in row))
        writer = csv.DictWriter(file, fields, lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
    _plot_comparison(_select(rows, study="catalog"))
    _plot_growth(rows)
    return _tables(rows)


def _select(rows: list[Row], **wanted: Any) -> list[Row]:
    return [row for row in rows if all(row.get(key) == value for key, value in wanted.items())]


def _comparison(rows: list[Row], methods: list[str], bound_of: str | None = None) -> str:
    """One line for each code, with the CX of each method."""
    lines = []
    for code in dict.fromkeys(row["code"] for row in rows):
        own = {row["method"]: row for row in _select(rows, code=code)}
        lines.append([code, *(own.get(method, {}).get("cx") for method in methods)])
        if bound_of:
            lines[-1].append(own.get(bound_of, {}).get("paper_bound"))
    return markdown(["Code", *methods, *([f"bound on {bound_of}"] if bound_of else [])], lines)


def _details(rows: list[Row], label: str) -> str:
    lines = ([row["code"], row[label], *(row[key] for key in _FIGURES)] for row in rows)
    return markdown(["Code", label.title(), *_FIGURES.values()], lines, labels=2)


def _tables(rows: list[Row]) -> dict[str, str]:
    catalog = _select(rows, study="catalog")
    recovery, detection, encoder = (
        _select(catalog, kind=kind) for kind in ("recovery", "detection", "encoder")
    )
    ours = [row for row in catalog if "static_cx" in row]
    paper_methods = ["syndrome", "structured", "exhaustive"]
    return {
        "recovery": _comparison(recovery, ["optimized", *paper_methods], "structured"),
        "detection": _comparison(detection, ["optimized", "stock Qiskit", "ust", "generic"], "ust"),
        "encoder": _comparison(encoder, ["optimized", "stock Qiskit", "MQT QECC"]),
        **{
            f"{kind} details": _details(_select(ours, kind=kind), "method")
            for kind in ("recovery", "detection", "encoder")
        },
        "options": _details(_select(rows, study="options"), "options"),
        "scale": markdown(
            ["Job", "Result", "Seconds", "Peak MB"],
            (
                [r["code"], r["result"], r["seconds"], r["peak_mb"]]
                for r in _select(rows, study="scale")
            ),
            labels=2,
        ),
        "speed": markdown(
            ["What", "Seconds", "Peak MB"],
            ([r["code"], r["seconds"], r.get("peak_mb")] for r in _select(rows, study="speed")),
        ),
    }


def _plot_comparison(rows: list[Row]) -> None:
    figure = Figure(figsize=(11, 4.2), layout="constrained")
    panels = {
        "recovery": ["optimized", "structured", "exhaustive"],
        "detection": ["optimized", "stock Qiskit", "ust", "generic"],
    }
    for ax, (kind, methods) in zip(figure.subplots(1, 2), panels.items(), strict=True):
        own = _select(rows, kind=kind, additive=False)
        codes = list(dict.fromkeys(row["code"] for row in own))
        for method, marker in zip(methods, "osD^", strict=False):
            points = _select(own, method=method)
            places = [codes.index(point["code"]) for point in points]
            costs = [point["cx"] for point in points]
            ax.scatter(costs, places, marker=marker, color=_COLOURS[method], label=method, zorder=2)
        ax.set_yticks(range(len(codes)), codes)
        ax.set(xscale="log", xlabel="CX on the costliest path", title=kind.title())
        ax.invert_yaxis()
        ax.grid(alpha=0.3)
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.15), ncols=4, frameon=False)
    figure.savefig(DOCS / "images" / "comparison.png", dpi=100)


def _plot_growth(rows: list[Row]) -> None:
    figure = Figure(figsize=(11, 3.6), layout="constrained")
    panels = {
        "n": "Random codes on rings, K = 6",
        "K": "Subcodes of ((10,24,3))",
        "t": "[[5,1,3]], [[11,1,5]], [[23,1,7]]",
    }
    for ax, (size, title) in zip(figure.subplots(1, 3, sharey=True), panels.items(), strict=True):
        own = _select(rows, study=f"growth {size}")
        for method in ("optimized", "structured"):
            points = _select(own, method=method)
            sizes, costs = ([point[key] for point in points] for key in (size, "cx"))
            ax.plot(sizes, costs, "o-", color=_COLOURS[method], label=method)
        points = _select(own, method="optimized")
        sizes, bounds = ([point[key] for point in points] for key in (size, "theorem_4"))
        ax.plot(sizes, bounds, "--", color=_COLOURS["structured"], label="Theorem 4")
        ax.set(yscale="log", xlabel=size, title=title, xticks=sizes)
        ax.grid(alpha=0.3)
    figure.axes[0].set_ylabel("Recovery CX")
    figure.legend(
        *ax.get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False
    )
    figure.savefig(DOCS / "images" / "growth.png", dpi=100)
