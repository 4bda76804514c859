"""Marks as files: the table of grades, the marker's sheet for written parts, and feedback."""

import csv
import io
from dataclasses import dataclass
from pathlib import Path

from ipmlib.cli.course_folder import write
from ipmlib.cli.progress_command import not_a_formula, printable

COLUMNS = ["student", "part", "out of", "points", "comment"]


@dataclass
class Mark:
    points: float | None  # None: a written answer that nobody has marked yet
    out_of: float
    reason: str = ""


@dataclass
class Marks:
    parts: dict[str, Mark]
    notes: list[str]

    @property
    def total(self) -> float:
        return sum(mark.points or 0 for mark in self.parts.values())

    @property
    def out_of(self) -> float:
        return sum(mark.out_of for mark in self.parts.values())

    @property
    def unmarked(self) -> float:
        return sum(mark.out_of for mark in self.parts.values() if mark.points is None)


Written = dict[tuple[str, str], Mark]  # by the student's cell in the sheet, and the part


def summary(marks: Marks) -> str:
    waiting = f", and {marks.unmarked:g} more await marking" if marks.unmarked else ""
    return f"{marks.total:g} of {marks.out_of:g} points{waiting}"


def read_text(path: Path) -> str:
    """Text as Notepad or a spreadsheet saves it."""
    content = path.read_bytes()
    try:
        return content.decode(
            "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        )
    except UnicodeDecodeError:
        raise ValueError(f"{path} is not in UTF-8. Save it again in that encoding") from None


def read_written(path: Path, worth: dict[str, float]) -> Written:
    """The marks entered so far. The sheet is rewritten, so whatever would be lost is an error."""
    if not path.exists():
        return {}
    text = read_text(path)
    delimiter = max(",;\t", key=text.partition("\n")[0].count)
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter)
    if [cell.strip().lower() for cell in next(reader, [])] != COLUMNS:
        raise ValueError(f"{path} must begin with the columns {', '.join(COLUMNS)}, and no others")
    written: Written = {}
    for row in filter(any, ([cell.strip() for cell in row] for row in reader)):
        student, part, _, points, comment, *more = row + [""] * (len(COLUMNS) - len(row))
        where = f"{path}, line {reader.line_num}"
        if part not in worth or (student, part) in written or any(more):
            raise ValueError(f"{where}: an unknown part, a repeated row or too many columns")
        try:
            number = float(points.replace(",", ".")) if points else None
        except ValueError:
            number = -1
        if number is not None and not 0 <= number <= worth[part]:
            raise ValueError(f"{where}: {points!r} is not a number from 0 to {worth[part]:g}")
        written[student, part] = Mark(number, worth[part], comment)
    return written


def merge_written(student: str, marks: Marks, written: Written) -> None:
    """Let the marker's points stand, and give the sheet a row for each answer that needs them."""
    for part, mark in marks.parts.items():
        key = _cell(student), part
        if mark.points is None:
            marks.parts[part] = written.setdefault(key, mark)
        elif key in written and written[key].points is not None:
            marks.parts[part] = written[key]


def unknown_students(written: Written, results: dict[str, Marks]) -> list[str]:
    """A spreadsheet may have turned student 007 into 7."""
    marked = {student for (student, _), mark in written.items() if mark.points is not None}
    return sorted(marked - set(map(_cell, results)))


def write_written(path: Path, written: Written) -> None:
    rows = [[*key, _number(m.out_of), _number(m.points), m.reason] for key, m in written.items()]
    _write_csv(path, [COLUMNS, *rows])


def write_grades(path: Path, results: dict[str, Marks]) -> None:
    parts = next(iter(results.values())).parts
    rows = [["student", "total", "out of", "unmarked", *parts, "notes"]]
    for student, marks in results.items():
        numbers = marks.total, marks.out_of, marks.unmarked
        each = [mark.points for mark in marks.parts.values()]
        reasons = [f"{part}: {mark.reason}" for part, mark in marks.parts.items() if mark.reason]
        notes = "; ".join(marks.notes + reasons)
        rows.append([_cell(student), *map(_number, (*numbers, *each)), _cell(notes)])
    _write_csv(path, rows)


def write_feedback(path: Path, student: str, marks: Marks) -> None:
    lines = [f"{student}: {summary(marks)}", *(f"Note: {note}" for note in marks.notes), ""]
    for part, mark in marks.parts.items():
        score = f"{_number(mark.points) or '?'} of {mark.out_of:g}"
        lines.append(f"{part:<6}{score:>10}  {' '.join(mark.reason.split())}".rstrip())
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join(printable(line) + "\n" for line in lines), encoding="utf-8")


def _number(value: float | None) -> str:
    return "" if value is None else f"{value:g}"


def _cell(text: str) -> str:
    return not_a_formula(printable(text).strip())


def _write_csv(path: Path, rows: list[list[str]]) -> None:
    """All or nothing, and with the mark by which Excel knows UTF-8."""
    csv.writer(text := io.StringIO()).writerows(rows)
    write(path, text.getvalue().encode("utf-8-sig"))
