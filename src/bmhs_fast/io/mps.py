"""Models in the MPS format, with fields between spaces or in fixed columns. Where solvers differ, it follows HiGHS."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator

from .._programmes.programme import exact_sum
from ..instance import Instance
from .errors import ReadError, shown
from .model_parts import FileNumber, FileVariable, ModelParts, check_length, finite, number_in
from .options import Options

_HEADINGS = ("NAME", "OBJSENSE", "OBJSENS", "OBJNAME")  # which may have their content on the same line
_SECTIONS = ("ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA")
_BEYOND = ("SOS", "SETS", "QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "CSECTION", "INDICATORS", "GENCONS", "PWLOBJ")
KEYWORDS = (*_HEADINGS, *_SECTIONS, *_BEYOND)
_FIXED_FIELDS = (slice(1, 3), slice(4, 12), slice(14, 22), slice(24, 36), slice(39, 47), slice(49, 61))
_SENSE_COMMENT = re.compile(r"\*\s*(?:OBJ)?SENSE\s*[:=]\s*(MAX|MIN)", re.IGNORECASE)
_WITH_A_NUMBER = ("UP", "LO", "FX", "UI", "LI", "SC", "SI")
_WITHOUT_A_NUMBER = ("FR", "MI", "PL", "BV")
_OBJECTIVE, _IGNORED = -1, -2  # in place of a row's number


def looks_like_mps(text: str) -> bool:
    if not re.match(r"(?i)\s*(?:\*|NAME|ROWS|OBJ)", text):  # so that no table is searched for comments
        return False
    start = re.sub(r"(?m)^[ \t]*\*.*", "", text[:1_000_000]).lstrip()
    return bool(
        re.match(r"(?i)(NAME|ROWS|OBJSENSE?|OBJNAME)\s", start) and re.search(r"(?im)^\s*?ROWS\s*$", start[:2000])
    )


def read_mps(text: str, options: Options) -> Instance:
    check_length(text)
    try:
        parts = _MpsReader(options, has_fixed_columns=False).read(text)
    except ReadError as error:
        try:  # names may have spaces in them
            parts = _MpsReader(options, has_fixed_columns=True).read(text)
        except ReadError:
            raise error from None
    return parts.instance()


def _in_fixed_columns(line: str) -> list[str]:
    words = [word for field in _FIXED_FIELDS if (word := line[field].strip())]
    if len(words) < 2 or "".join(words).replace(" ", "") != "".join(line.split()):
        raise ReadError("the fields are not in fixed columns")
    return words


class _MpsReader:
    def __init__(self, options: Options, has_fixed_columns: bool) -> None:
        self.parts = ModelParts(options)
        self.has_fixed_columns = has_fixed_columns
        self.line = 0
        self.rows: dict[str, int] = {}
        self.types: list[str] = []
        self.objective: str | None = None
        self.senses: dict[str, tuple[bool, int]] = {}  # by where it is stated: whether to maximise, and the line
        self.is_within_markers = False
        self.marked: list[str] = []
        self.rows_of: dict[int, set[int]] = {}  # each variable's so far
        self.numbers: dict[str, dict[int, FileNumber]] = {"RHS": {}, "RANGES": {}}
        self.first_sets: dict[str, str] = {}

    def read(self, text: str) -> ModelParts:
        readers: dict[str, Callable[[list[str]], None]] = {
            "NAME": self._name,
            "OBJSENSE": self._sense,
            "OBJSENS": self._sense,
            "OBJNAME": self._objective_name,
            "ROWS": self._row,
            "COLUMNS": self._column,
            "RHS": lambda words: self._numbers_of_rows("RHS", words),
            "RANGES": lambda words: self._numbers_of_rows("RANGES", words),
            "BOUNDS": self._bound,
        }
        section = None
        lines = self._lines(text)
        for line, words in lines:
            if self._is_a_heading(line, words, section):
                section, words = words[0].upper(), words[1:]
                if section == "ENDATA":
                    return self._finished(next(lines, None) is not None)
                if section in _BEYOND:
                    raise self._error(f"the section {section} states more than linear rows, which is all that is read")
                if section in _SECTIONS and words:
                    raise self._error(f"{section} must stand alone on its line")
            elif section is None or (len(words) == 1 and section not in _HEADINGS):
                raise self._error(f"{shown(line.strip())} is no section of an MPS file, and no line of one")
            elif self.has_fixed_columns and section not in _HEADINGS and "'MARKER'" not in words:
                words = _in_fixed_columns(line)
            if words:
                readers[section](words)
        raise self._error("the file ends without ENDATA, so it may be cut short")

    def _lines(self, text: str) -> Iterator[tuple[str, list[str]]]:
        """Without comments and empty ones."""
        for self.line, line in enumerate(text.split("\n"), 1):
            words = line.split()
            if words and not words[0].startswith("*"):
                yield line, words
            elif sense := _SENSE_COMMENT.match(line.lstrip()):
                self.senses["comment"] = sense[1].upper() == "MAX", self.line

    def _is_a_heading(self, line: str, words: list[str], section: str | None) -> bool:
        """A row or a column may be called as a section is."""
        keyword = words[0].upper()
        if keyword not in KEYWORDS:
            return False
        if len(words) == 1 or section is None or section in _HEADINGS:
            return True
        return keyword not in _SECTIONS and len(words) == 2 and not line[0].isspace()

    def _error(self, problem: str) -> ReadError:
        return ReadError(problem, self.line)

    def _name(self, words: list[str]) -> None:
        self.parts.name = " ".join(words)

    def _sense(self, words: list[str]) -> None:
        if len(words) > 1 or words[0][:3].upper() not in ("MAX", "MIN"):
            raise self._error(f"OBJSENSE must be MAX or MIN, not {shown(' '.join(words))}")
        self.senses["section"] = words[0][:3].upper() == "MAX", self.line

    def _objective_name(self, words: list[str]) -> None:
        self.objective = " ".join(words)

    def _row(self, words: list[str]) -> None:
        kind, name = words[0].upper(), words[-1]
        if len(words) != 2 or kind not in ("N", "L", "G", "E"):
            raise self._error(f"a row is N, L, G or E and a name, not {shown(' '.join(words))}")
        if name in self.rows:
            raise self._error(f"there are two rows called {shown(name)}")
        if kind != "N":
            self.rows[name] = self.parts.add_row(name, 0, 0)
            self.types.append(kind)
        elif self.objective in (None, name):
            self.objective, self.rows[name] = name, _OBJECTIVE
        else:
            self.rows[name] = _IGNORED
            self.parts.doubt("of the rows of type N, only the objective counts, and not {}", name, self.line)

    def _pairs(self, words: list[str]) -> Iterator[tuple[int, FileNumber]]:
        for at in range(0, len(words), 2):
            if words[at] not in self.rows:
                raise self._error(f"there is no row called {shown(words[at])}")
            yield self.rows[words[at]], number_in(words[at + 1], self.line)

    def _column(self, words: list[str]) -> None:
        marker = words[-1].strip("'\"").upper()
        if marker in ("INTORG", "INTEND") and words[-2].strip("'\"").upper() == "MARKER":
            self.is_within_markers = marker == "INTORG"
            return
        if len(words) % 2 == 0:
            raise self._error(f"expected a column, and pairs of a row and a number, not {shown(' '.join(words))}")
        variable = self.parts.variable(words[0], self.line)
        if self.is_within_markers and not variable.is_whole:
            variable.is_whole = True
            self.marked.append(words[0])
        rows = self.rows_of.setdefault(variable.index, set())
        for row, amount in self._pairs(words[1:]):
            if row in rows and row != _IGNORED:
                raise self._error(f"the column {shown(words[0])} has two numbers for one row")
            rows.add(row)
            if row == _OBJECTIVE:
                variable.value = finite(amount, self.line)
            elif row != _IGNORED:
                self.parts.add_entry(row, variable, finite(amount, self.line))

    def _note_set(self, section: str, name: str) -> None:
        if self.first_sets.setdefault(section, name) != name:
            problem = (
                f"{section} has a further set, {{}}; as in HiGHS it counts too, but some solvers read only the first"
            )
            self.parts.doubt(problem, name, self.line)

    def _numbers_of_rows(self, section: str, words: list[str]) -> None:
        has_a_set = len(words) % 2
        if has_a_set:
            self._note_set(section, words[0])
        words = words[has_a_set:]
        for name, (row, number) in zip(words[::2], self._pairs(words), strict=True):
            if self.numbers[section].setdefault(row, number) != number and row != _IGNORED:
                self.parts.doubt(f"{section} has two numbers for {{}}; as in HiGHS, the first counts", name, self.line)

    def _bound(self, words: list[str]) -> None:
        kind, fields = words[0].upper(), words[1:]
        known = self.parts.variables
        has_a_number = kind in _WITH_A_NUMBER or len(fields) == 3 or (fields[0] in known and fields[-1] not in known)
        if kind not in (*_WITH_A_NUMBER, *_WITHOUT_A_NUMBER) or not 1 <= len(fields) - has_a_number <= 2:
            raise self._error(f"{shown(' '.join(words))} is no bound, such as 'UP BND x 5'")
        number = number_in(fields.pop(), self.line) if has_a_number else 0
        if len(fields) == 2:
            self._note_set("BOUNDS", fields[0])
        variable = self.parts.variable(fields[-1], self.line)
        variable.is_whole |= kind in ("BV", "UI", "LI", "SI")
        variable.is_semi |= kind in ("SC", "SI")
        lower = {"LO": number, "LI": number, "FX": number, "FR": -math.inf, "MI": -math.inf, "BV": 0}.get(kind)
        upper = {"FR": math.inf, "PL": math.inf, "BV": 1, "LO": None, "LI": None, "MI": None}.get(kind, number)
        self._set_bounds(variable, fields[-1], lower, upper)

    def _set_bounds(
        self, variable: FileVariable, name: str, lower: FileNumber | None, upper: FileNumber | None
    ) -> None:
        pairs = (variable.lower, lower), (variable.upper, upper)
        if any(None not in pair and pair[0] != pair[1] for pair in pairs):
            problem = (
                "there are two bounds on one side of {}; as in HiGHS the first counts, but some solvers take the last"
            )
            self.parts.doubt(problem, name, self.line)
        else:
            variable.lower, variable.upper = (old if new is None else new for old, new in pairs)

    def _finished(self, has_more: bool) -> ModelParts:
        parts = self.parts
        if has_more:
            parts.doubt("what follows {} is not read", "ENDATA", self.line)
        if self.objective is not None and self.rows.get(self.objective) != _OBJECTIVE:
            raise ReadError(f"OBJNAME names {shown(self.objective)}, which is no row of type N")
        self._settle_the_sense()
        parts.constant = -finite(self.numbers["RHS"].get(_OBJECTIVE, 0), self.line)
        for row, kind in enumerate(self.types):
            limits = _limits(kind, self.numbers["RHS"].get(row, 0), self.numbers["RANGES"].get(row))
            parts.low[row], parts.high[row] = limits
        for name in self.marked:
            variable = parts.variables[name]
            if variable.lower is None and variable.upper is None:
                variable.upper = 1
                problem = "without bounds, {} can only be 0 or 1, as in HiGHS; some solvers set no upper bound"
                parts.doubt(problem, name, variable.line)
        return parts

    def _settle_the_sense(self) -> None:
        maximize, line = self.senses.get("section") or self.senses.get("comment") or (False, 0)
        self.parts.minimize = not maximize
        if maximize and "section" not in self.senses:
            problem = "it is maximised because of the comment {}; HiGHS and most other solvers would minimise it"
            self.parts.doubt(problem, "*SENSE:Maximize", line)
        if len({sense for sense, _ in self.senses.values()}) > 1:
            self.parts.doubt("the comment {} says otherwise, but OBJSENSE counts", "*SENSE", line)


def _limits(kind: str, side: FileNumber, width: FileNumber | None) -> tuple[FileNumber, FileNumber]:
    """From a row's type, its right-hand side and its range."""
    if width is None:
        width = 0 if kind == "E" else math.inf
    is_upwards = kind == "G" or (kind == "E" and width > 0)
    width = abs(width) if is_upwards else -abs(width)
    other = width if math.isinf(width) else exact_sum(side, width)
    return (side, other) if is_upwards else (other, side)
