"""The one plan type that every planner makes and the emitter reads."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from qiskit_cws.algebra.frames import Frame
from qiskit_cws.algebra.pauli import PauliLike, PauliString
from qiskit_cws.codes.code import Code, title
from qiskit_cws.codes.error_sets import ErrorClasses, members, parse_error
from qiskit_cws.codes.standard_form import StandardForm
from qiskit_cws.exceptions import CWSError, TooLargeError
from qiskit_cws.planning.goals import Goals
from qiskit_cws.planning.measurements import Measurement, ParityTest, price
from qiskit_cws.tables import Table, Tabulated


@dataclass
class DecisionTree:
    """Tests and leaves, each keyed by the outcomes that lead to it, such as "0110".

    The `checks` come first and are measured whatever they show. A leaf holds the graph image of
    the error class found. Outcomes with neither a test nor a leaf follow no correctable error.

    The gates of the `frame` come before all tests, and are undone before the correction.

    A plan that heralds ends with a `confirmation`, which gives 0 if the corrected state is in the
    code. It may take for granted what the outcomes at any leaf have shown.
    """

    checks: list[ParityTest] = field(default_factory=list)
    tests: dict[str, Measurement] = field(default_factory=dict)
    leaves: dict[str, int] = field(default_factory=dict)
    confirmation: Measurement | None = None
    frame: Frame = ()

    @property
    def depth(self) -> int:
        """The measurements on the longest path, the herald included."""
        return max(map(len, self.leaves)) + (self.confirmation is not None)

    def bare_checks(self, form: StandardForm) -> dict[Measurement, PauliString]:
        """The checks that the frame has brought onto one qubit, which is then measured itself."""
        if not self.frame:
            return {}
        framed = form.in_frame(self.frame)
        paulis = {check: check.parity.observable(framed) for check in self.checks}
        return {check: pauli for check, pauli in paulis.items() if pauli.weight == 1}

    def num_ancillas(self, form: StandardForm) -> int:
        bare = self.bare_checks(form)
        tests = {*self.checks, *self.tests.values(), *filter(None, [self.confirmation])}
        return max((test.num_ancillas(form) for test in tests if test not in bare), default=0)

    def path_prices(self, form: StandardForm, goals: Goals) -> Callable[[str], float]:
        """What the goals minimize, as a function of the outcomes that a path gives."""
        framed, bare = form.in_frame(self.frame), self.bare_checks(form)
        fixed: float = 2 * len(self.frame)
        fixed += sum(price(check, framed, goals) for check in self.checks if check not in bare)
        fixed += price(self.confirmation, form, goals) if self.confirmation else 0
        so_far: dict[str, float] = {}
        for outcomes in sorted(self.tests, key=len):
            total = so_far.get(outcomes, fixed) + price(self.tests[outcomes], framed, goals)
            so_far[outcomes + "0"] = so_far[outcomes + "1"] = total
        return lambda outcomes: so_far.get(outcomes, fixed)

    def worst_price(self, form: StandardForm, goals: Goals) -> float:
        return max(map(self.path_prices(form, goals), self.leaves))

    def follow(self, word: int) -> str:
        """The outcomes that a word gives."""
        outcomes = "".join(str(check.outcome(word)) for check in self.checks)
        while test := self.tests.get(outcomes):
            outcomes += str(test.outcome(word))
        return outcomes


#: A tree, or the part of one for some syndrome, with the error classes at its leaves.
Part = tuple[DecisionTree, ErrorClasses]


@dataclass(frozen=True, eq=False, repr=False)
class RecoveryPlan(Tabulated):
    """A decision tree of measurements with a Pauli correction at each leaf.

    `plan_recovery` makes it and `recovery_circuit` turns it into gates. Outcomes are strings
    whose character i is measurement i; 0 means the +1 eigenspace.

    A plan for more errors than can be listed is lazy: it works out one syndrome at a time. It can
    answer for a given error, but whatever needs the whole tree raises `TooLargeError`.

    Attributes:
        code: the code that it recovers.
        method: the planner that made it.
    """

    code: Code
    method: str
    _parts: Part | Callable[[PauliString], Part]

    @property
    def is_lazy(self) -> bool:
        """Whether it is worked out one syndrome at a time."""
        return callable(self._parts)

    @property
    def _whole(self) -> Part:
        if callable(self._parts):
            raise TooLargeError(
                "the plan has too many errors to list or to build as one circuit. Its outcomes and "
                "cx_count for a given error, simulate_plan, and verification with a sample all work"
            )
        return self._parts

    @property
    def _tree(self) -> DecisionTree:
        return self._whole[0]

    def _part_for(self, error: PauliString) -> Part:
        return self._parts(error) if callable(self._parts) else self._parts

    @property
    def errors(self) -> list[str]:
        """Every error that the plan corrects, lightest first."""
        return [error.label(self.code.num_qubits) for error in members(self._whole[1])]

    @cached_property
    def corrections(self) -> Mapping[str, str]:
        """The Pauli applied after each sequence of outcomes."""
        n, (tree, classes) = self.code.num_qubits, self._whole
        return {outcomes: classes[i][0].label(n) for outcomes, i in sorted(tree.leaves.items())}

    @cached_property
    def num_measurements(self) -> int:
        """The measurements on the longest path, the herald included."""
        return self._tree.depth

    def outcomes(self, error: PauliLike) -> str:
        """The outcomes after one of the plan's errors. For others, see `simulate_plan`."""
        form, pauli = self.code.standard_form, parse_error(error, self.code.num_qubits)
        return self._part_for(pauli)[0].follow(form.cosets[0] ^ form.image(pauli))

    def cx_count(self, error: PauliLike | None = None) -> int:
        """The CX that the circuit executes after this error, or at worst. It is not built."""
        form = self.code.standard_form
        if error is None:
            return int(self._tree.worst_price(form, Goals()))
        tree = self._part_for(parse_error(error, form.num_qubits))[0]
        return int(tree.path_prices(form, Goals())(self.outcomes(error)))

    def __str__(self) -> str:
        if self.is_lazy:
            return f"{self.method}, lazy"
        return (
            f"{self.method}, {len(self._whole[1])} error classes, "
            f"at most {self.num_measurements} measurements"
        )

    def __repr__(self) -> str:
        return f"<RecoveryPlan: {self}>"

    def _table(self) -> Table:
        caption = f"Recovery of {title(self.code)}: {self}"
        if self.is_lazy:
            return Table([], caption=caption)
        tree, classes = self._whole
        cx_of = tree.path_prices(self.code.standard_form, Goals())
        rows = [
            (outcomes, classes[image][0].sparse_label, len(classes[image]), int(cx_of(outcomes)))
            for outcomes, image in sorted(tree.leaves.items())
        ]
        return Table(rows, ("outcomes", "correction", "errors", "CX"), caption)


def require_plan(plan: object) -> None:
    if not isinstance(plan, RecoveryPlan):
        raise CWSError(f"expected a RecoveryPlan from plan_recovery, not {type(plan).__name__}")
