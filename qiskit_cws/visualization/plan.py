"""A recovery plan as a decision tree."""

from __future__ import annotations

from collections import Counter, deque
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from qiskit_cws.algebra.pauli import PauliLike
from qiskit_cws.codes.code import title
from qiskit_cws.exceptions import require_count
from qiskit_cws.planning.plan import RecoveryPlan, require_plan
from qiskit_cws.visualization.canvas import BLUE, GREY, ORANGE, PALE, canvas, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MAX_COLUMNS = 11
_MAX_ROWS = 200
_MAX_EDGE_LABEL = 24
_CHARACTERS_PER_COLUMN = 11
# What the manual calls the tests whose classes have other names.
_KINDS = {"Walk": "series", "Union": "USt", "Word": "generic"}


@dataclass
class _Node:
    """What follows some outcomes. With no children it is a correction, or a collapsed subtree."""

    outcomes: str
    text: str
    is_correction: bool = False
    children: list[_Node] = field(default_factory=list)
    x: float = 0
    y: float = 0


def plot_plan(
    plan: RecoveryPlan,
    error: PauliLike | None = None,
    *,
    max_rows: int = 32,
    ax: Axes | None = None,
) -> Figure:
    """Draw a plan from left to right: tests with their CX, outcomes, and then corrections.

    Args:
        plan: from `plan_recovery`.
        error: a Pauli whose path to mark.
        max_rows: subtrees that do not fit in this many rows, up to 200, are collapsed.
        ax: the axes to draw on; by default, those of a new figure.
    """
    require_plan(plan)
    require_count("max_rows", max_rows, 2, _MAX_ROWS)
    path = None if error is None else plan.outcomes(error)
    root, ends = _visible_tree(plan, max_rows, path), list[_Node]()
    _place(root, ends)
    columns = max(node.x for node in ends) + 1.3
    figure, ax = canvas(ax, max(4.5, 0.9 * columns + 0.6), 0.27 * len(ends) + 1.3)
    _draw(ax, root, path)
    herald = ", with a herald" if plan._tree.confirmation else ""
    total = f"at most {plan.cx_count():,} CX in all{herald}"
    ax.set_title(f"{literal(title(plan.code))}: {plan.method} recovery\n{total}", size=11)
    ax.set(xlim=(-0.5, columns), ylim=(len(ends) - 0.2, -0.8))
    ax.set_axis_off()
    return figure


def _visible_tree(plan: RecoveryPlan, max_rows: int, path: str | None) -> _Node:
    """Open the nodes breadth first, while the rows last; those on the path in any case."""
    tree, classes = plan._whole
    form, num_checks = plan.code.standard_form.in_frame(tree.frame), len(tree.checks)
    sizes = Counter(leaf[:i] for leaf in tree.leaves for i in range(num_checks, len(leaf) + 1))

    def closed(outcomes: str) -> _Node:
        if outcomes in tree.leaves:
            return _Node(outcomes, classes[tree.leaves[outcomes]][0].sparse_label, True)
        return _Node(outcomes, f"{sizes[outcomes]:,} correction" + "s" * (sizes[outcomes] > 1))

    root = closed("")
    if num_checks:
        syndromes = sorted(outcomes for outcomes in sizes if len(outcomes) == num_checks)
        wanted = sorted(syndromes, key=lambda s: path is None or not path.startswith(s))
        shown = sorted(wanted if len(wanted) <= max_rows else wanted[: max_rows - 1])
        text = f"{num_checks} Pauli\ncheck" + "s" * (num_checks > 1)
        root = _Node("", text, children=[closed(syndrome) for syndrome in shown])
    pending = deque((node, 0) for node in root.children or [root])
    if num_checks and (hidden := len(syndromes) - len(shown)):
        root.children.append(_Node("...", f"{hidden:,} more syndromes"))
    rows = len(root.children) or 1
    while pending:
        on_path = [i for i, (n, _) in enumerate(pending) if path and path.startswith(n.outcomes)]
        if rows >= max_rows and not on_path:
            break
        node, depth = pending[position := min(on_path, default=0)]
        del pending[position]
        if (test := tree.tests.get(node.outcomes)) and depth < _MAX_COLUMNS:
            kind = type(test).__name__.removesuffix("Test")
            node.text = f"{_KINDS.get(kind, kind.lower())}\n{test.cost(form):,} CX"
            node.children = [closed(o) for bit in "01" if (o := node.outcomes + bit) in sizes]
            rows += len(node.children) - 1
            pending += [(child, depth + 1) for child in node.children]
    return root


def _edge_label(parent: _Node, child: _Node) -> str:
    label = child.outcomes[len(parent.outcomes) :]
    return label if len(label) <= _MAX_EDGE_LABEL else f"{label[: _MAX_EDGE_LABEL - 3]}..."


def _place(node: _Node, ends: list[_Node]) -> None:
    """Give each end a row of its own, and centre each test on its children."""
    if not node.children:
        node.y = len(ends)
        ends.append(node)
        return
    step = 1 + (len(_edge_label(node, node.children[0])) - 1) / _CHARACTERS_PER_COLUMN
    for child in node.children:
        child.x = node.x + step
        _place(child, ends)
    node.y = (node.children[0].y + node.children[-1].y) / 2


def _draw(ax: Axes, node: _Node, path: str | None) -> None:
    def is_marked(node: _Node) -> bool:
        return path is not None and path.startswith(node.outcomes)

    if node.children:
        edge = ORANGE if is_marked(node) else GREY
        box = {"boxstyle": "round,pad=0.25", "facecolor": PALE, "edgecolor": edge}
        ax.text(node.x, node.y, node.text, ha="center", va="center", size=8, bbox=box, zorder=3)
    else:
        style = {"color": BLUE} if node.is_correction else {"color": GREY, "style": "italic"}
        weight = "bold" if is_marked(node) else "normal"
        ax.text(node.x - 0.22, node.y, node.text, style, va="center", size=9, weight=weight)
    for child in node.children:
        bend, end = node.x + 0.42, child.x - 0.27 * (not child.children)
        colour, width, order = (ORANGE, 2.2, 2) if is_marked(child) else ("#AAAAAA", 1, 1)
        corners = [node.x, bend, bend, end], [node.y, node.y, child.y, child.y]
        ax.plot(*corners, color=colour, linewidth=width, zorder=order)
        label = _edge_label(node, child)
        ax.text(bend + 0.05, child.y - 0.05, label, va="bottom", size=7, family="monospace")
        _draw(ax, child, path)
