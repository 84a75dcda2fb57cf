"""Choosing the errors and the planner."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, fields
from itertools import islice
from typing import Any

from qiskit_cws import limits
from qiskit_cws.algebra.pauli import PauliLike, PauliString
from qiskit_cws.codes.code import Code, form_of
from qiskit_cws.codes.conditions import without_clashes
from qiskit_cws.codes.error_sets import ErrorClasses, classify, errors_up_to, parse_errors
from qiskit_cws.codes.standard_form import StandardForm
from qiskit_cws.exceptions import CWSError, TooLargeError, UncorrectableError, choose, require_count
from qiskit_cws.planning.exhaustive import plan_exhaustive
from qiskit_cws.planning.goals import Goals
from qiskit_cws.planning.lazy import LazyPlanner, is_too_many
from qiskit_cws.planning.optimized import plan_optimized
from qiskit_cws.planning.plan import DecisionTree, RecoveryPlan
from qiskit_cws.planning.structured import plan_structured
from qiskit_cws.planning.syndrome import plan_syndrome

PLANNERS: dict[str, Callable[[StandardForm, ErrorClasses, Goals], DecisionTree]] = {
    "optimized": plan_optimized,
    "exhaustive": plan_exhaustive,
    "structured": plan_structured,
    "syndrome": plan_syndrome,
}
#: The options that choose the errors. The others are `Goals`.
ERROR_OPTIONS = ("errors", "erasures", "max_weight")


def plan_recovery(
    code: Code,
    method: str = "optimized",
    *,
    errors: Iterable[PauliLike] | None = None,
    erasures: Iterable[int] | None = None,
    max_weight: int | None = None,
    herald: bool = False,
    objective: str = "gates",
    max_ancillas: int | None = None,
    effort: int = 1,
) -> RecoveryPlan:
    """Decide which tests to measure, and which Pauli to apply after each outcome.

    By default the plan corrects every error of weight up to t = (d - 1) // 2. At most one of
    `errors`, `erasures` and `max_weight` may choose other errors. The identity is always one.

    Args:
        code: the code to recover.
        method: "optimized", or one of the paper's: "exhaustive" (section III), "structured"
            (section V), or "syndrome" for an additive code.
        errors: any correctable Paulis.
        erasures: qubits on which any error may have happened. Up to d - 1 always work.
        max_weight: go through the errors up to this weight, lightest first, and keep each that
            can be corrected along with those before it. It may be above t.
        herald: end with one more measurement, which gives 1 if the state is outside the code.
        objective: what the optimized method minimizes on the costliest path: "gates" (CX),
            "measurements", or "t_count", which also makes the circuit exact in Clifford+T.
        max_ancillas: the most qubits to add. The optimized method can always do with one.
        effort: from 1 to 100; the optimized method searches about this many times as long.

    Raises:
        UncorrectableError: two of the errors clash, or the distance is below 3 and none are given.

    >>> from qiskit_cws import load_code
    >>> plan = plan_recovery(load_code("9-12-3"))
    >>> plan
    <RecoveryPlan: optimized, 28 error classes, at most 5 measurements>
    >>> plan.corrections[plan.outcomes("IIYIIIIII")]
    'IIYIIIIII'
    """
    return request(
        code,
        method,
        errors=errors,
        erasures=erasures,
        max_weight=max_weight,
        herald=herald,
        objective=objective,
        max_ancillas=max_ancillas,
        effort=effort,
    ).plan()


@dataclass(frozen=True)
class Request:
    """The arguments of `plan_recovery`, checked, with the errors sorted into classes."""

    code: Code
    method: str
    classes: ErrorClasses
    goals: Goals
    #: If there are too many errors to list, their weight, and `classes` is empty.
    lazy_weight: int | None = None

    def plan(self) -> RecoveryPlan:
        form = self.code.standard_form
        if self.lazy_weight is not None:
            planner = LazyPlanner(form, self.lazy_weight, self.goals)
            return RecoveryPlan(self.code, self.method, planner.part_for)
        tree = PLANNERS[self.method](form, self.classes, self.goals)
        self.goals.require_room(self.method, tree.num_ancillas(form))
        return RecoveryPlan(self.code, self.method, (tree, self.classes))


def request(
    code: Code,
    method: str = "optimized",
    *,
    errors: Iterable[PauliLike] | None = None,
    erasures: Iterable[int] | None = None,
    max_weight: int | None = None,
    **goals: Any,
) -> Request:
    """Everything that `plan_recovery` does before it runs a planner."""
    form = form_of(code)
    choose("method", method, PLANNERS)
    if sum(option is not None for option in (errors, erasures, max_weight)) > 1:
        raise CWSError("give at most one of errors, erasures and max_weight")
    n, checked_goals = form.num_qubits, _goals(goals)
    if errors is not None:
        paulis = parse_errors(errors, n)
    elif erasures is not None:
        paulis = _erasure_errors(erasures, n)
    else:
        weight = _radius(code) if max_weight is None else max_weight
        require_count("max_weight", weight, 0, n)
        if method == "optimized" and is_too_many(form, weight):
            return Request(code, method, {}, checked_goals, weight)
        paulis = errors_up_to(range(n), weight)
        if max_weight is not None:
            paulis = without_clashes(form, paulis)
    return Request(code, method, classify(form, paulis), checked_goals)


def reusable(options: dict[str, Any]) -> dict[str, Any]:
    """The options of `plan_recovery` that were given, checked and fit to be used more than once."""
    _goals({name: value for name, value in options.items() if name not in ERROR_OPTIONS})
    return {
        name: list(islice(value, limits.ERRORS + 1)) if isinstance(value, Iterator) else value
        for name, value in options.items()
        if value is not None
    }


def _goals(options: dict[str, Any]) -> Goals:
    if unknown := sorted(options.keys() - {field.name for field in fields(Goals)}):
        known = ", ".join([*ERROR_OPTIONS, *(field.name for field in fields(Goals))])
        raise TypeError(
            f"{unknown[0]!r} is no argument here, and not an option of recovery: {known}"
        )
    return Goals(**options)


def _erasure_errors(erasures: Iterable[int], n: int) -> list[PauliString]:
    if not isinstance(erasures, Iterable):
        raise CWSError(f"erasures must be a list of qubits, such as [2, 6], not {erasures!r}")
    qubits = set()
    for qubit in erasures:
        require_count("an erased qubit", qubit, 0, n - 1)
        qubits.add(int(qubit))
    return errors_up_to(sorted(qubits), len(qubits))


def _radius(code: Code) -> int:
    """t, which has to be at least 1 when no errors are chosen."""
    try:
        distance = code.distance()
    except TooLargeError as error:
        raise TooLargeError(f"{error} Say which errors to correct, as with max_weight=.") from None
    if distance < 3:
        instead = (
            "It can detect any one-qubit error (detection_circuit, --kind detection), and correct "
            "one on a known qubit (erasures=, --erasures)"
            if distance == 2
            else "It may still correct a chosen set of Paulis (errors=, --errors)"
        )
        raise UncorrectableError(
            f"a code of distance {distance} cannot correct an error on an unknown qubit. {instead}"
        )
    return (distance - 1) // 2
