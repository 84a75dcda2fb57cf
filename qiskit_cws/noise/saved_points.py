"""The output file of a sweep: a CSV with one row for each point. docs/noise.md describes it."""

from __future__ import annotations

import csv
import io
from dataclasses import asdict, fields

from qiskit_cws.exceptions import CWSError
from qiskit_cws.noise.report import NoisePoint
from qiskit_cws.runs.output import Output
from qiskit_cws.tables import printable

FORMAT_VERSION = 1
_COLUMNS = [*(field.name for field in fields(NoisePoint)), "key", "format_version"]
# A spreadsheet would take bare hex digits such as 12e45 for a number.
_KEY_PREFIX = "k"


class SavedPoints:
    """The rows of the file. Those of other sweeps, and columns that a user added, are kept."""

    def __init__(self, output: Output) -> None:
        self._output, self._columns = output, list(_COLUMNS)
        self._rows: list[dict[str, str]] = []
        self._is_changed = False
        if output.earlier:
            try:
                self._read(output.earlier)
            except csv.Error as error:
                raise output.foreign(f"something other than a CSV ({error})") from None
        self._by_key = {row["key"].strip().lower(): row for row in self._rows}

    def tally(self, key: str) -> tuple[int, float]:
        """The shots and the failures that the file has for a point."""
        if (row := self._by_key.get(_KEY_PREFIX + key)) is None:
            return 0, 0.0
        try:
            shots, failures = float(row["shots"]), float(row["failures"])
            if shots.is_integer() and 0 <= failures <= shots:
                return int(shots), failures
        except ValueError:
            pass
        raise CWSError(
            f"{self._output.path}: {row['shots']!r} shots with {row['failures']!r} failures make "
            f"no sense, in the row with key {row['key']}. Mend or remove that row"
        )

    def update(self, key: str, point: NoisePoint) -> None:
        key = _KEY_PREFIX + key
        values = asdict(point) | {"key": key, "format_version": FORMAT_VERSION}
        row = {name: printable(str(value)) for name, value in values.items()}
        if key in self._by_key:
            self._by_key[key].update(row)
        else:
            self._rows.append(self._by_key.setdefault(key, row))
        self._is_changed = True

    def text(self) -> str | None:
        """The content of the file, unless there is nothing new."""
        if not self._is_changed:
            return None
        buffer = io.StringIO()
        writer = csv.writer(buffer, lineterminator="\n")
        writer.writerow(map(_as_text, self._columns))
        writer.writerows([_as_text(row.get(n, "")) for n in self._columns] for row in self._rows)
        return buffer.getvalue()

    def _read(self, text: str) -> None:
        delimiter = max(",;\t", key=text.partition("\n")[0].count)
        lines = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        header = [name.strip() for name in next(lines)]
        header = [name.lower() if name.lower() in _COLUMNS else name for name in header]
        if missing := [name for name in _COLUMNS if name not in header]:
            raise self._output.foreign(f"no column {missing[0]!r} in its first line")
        self._columns = list(dict.fromkeys(filter(None, header)))
        for values in lines:
            if not "".join(values).strip():
                continue
            row = dict(zip(header, values, strict=False))
            kept = sum(bool(row.get(name)) for name in self._columns)
            if "format_version" not in row or kept != sum(map(bool, values)):
                raise self._output.foreign(f"a row unlike its header, in line {lines.line_num}")
            if row["format_version"].strip().removesuffix(".0") != str(FORMAT_VERSION):
                version = row["format_version"]
                raise self._output.foreign(f"format_version {version!r}, in line {lines.line_num}")
            if delimiter != ",":  # Such a spreadsheet may write decimal commas.
                numbers = ("rate", "infidelity", "low", "high", "failures")
                row |= {name: row.get(name, "").replace(",", ".") for name in numbers}
            self._rows.append(dict.fromkeys(self._columns, "") | row)


def _as_text(cell: str) -> str:
    """The cell, marked as text if a spreadsheet would take it for a formula."""
    try:
        float(cell)
    except ValueError:
        return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell
    return cell
