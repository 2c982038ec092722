"""Tables of points, as people and spreadsheets save them.

A header that names x and y decides the separator, the columns and the unit; whatever stands above
it is a title. With no header, each row must hold just two numbers. What could be read in two
ways is refused, with its line.
"""

from __future__ import annotations

import csv
import io
import re
import reprlib
import unicodedata
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from ta_core.io.decimals import Field, looks_numeric, parse_numbers
from ta_core.io.header import Column, find_columns, is_unit
from ta_core.io.text import located
from ta_core.model.errors import InputError
from ta_core.model.geometry import Point

_SEPARATORS = ("\t", ";", ",", "|", " ")
_TITLE_LINES = 100  # the header is looked for in this many lines that are not empty
_SUMMARY = re.compile(r"(grand |sub)?total:?|sum(me)?:?|average:?|mean:?", re.IGNORECASE)
_LOST_VALUE = re.compile(r"#[A-Z/0]+[!?]|#N/A|###+(?=[\t;,|] *[-+\d#.])")  # a spreadsheet's
_LABEL = re.compile(r"#\d+([\t;,|]| +[-+.\d])")
_BRACKETED = re.compile(r"^ *[(\[]([-+\d.,eE ]+)[)\]],? *$", re.MULTILINE)  # (1, 2)
_ADD_HEADER = "add a header that names the columns x and y"

Row = tuple[int, list[str]]  # line number, fields


class _Layout(NamedTuple):
    separator: str
    skip: int  # lines above the first row
    width: int
    columns: tuple[Column, Column]


def parse_table(text: str, first: int | None = None) -> list[Point]:
    """Return the points in metres: all of them, or only the `first` so many."""
    lines = _BRACKETED.sub(r"\1", unicodedata.normalize("NFKC", text)).split("\n")
    filled = ((index, line) for index, line in enumerate(lines) if line.strip(' \t;,|"'))
    top = list(islice(filled, _TITLE_LINES))
    layout = _layout_from_header(top) or _layout_from_numbers(top)

    fields = []
    for line, row in islice(_rows(lines, layout), first):
        if len(row) > layout.width:
            cause = f"line {line}: has {len(row)} fields, but the table has {layout.width} columns"
            if layout.separator == ",":
                cause += "; with decimal commas, separate the columns by semicolons"
            raise InputError(cause)
        if _SUMMARY.fullmatch(row[0]):
            raise InputError(f"line {line}: {row[0]!r} is a summary, not a point; delete the row")
        for axis, column in zip("xy", layout.columns, strict=True):
            if column.place >= len(row) or not row[column.place]:
                raise InputError(f"line {line}: {axis} is missing")
            fields.append(Field(line, row[column.place]))
    if not fields:
        raise InputError("it has a header, but no points")

    numbers = parse_numbers(fields, comma_is_usual=layout.separator == ";")
    x, y = layout.columns
    return [
        (a / x.per_metre, b / y.per_metre)
        for a, b in zip(numbers[0::2], numbers[1::2], strict=True)
    ]


def _layout_from_header(top: list[tuple[int, str]]) -> _Layout | None:
    """Find the header: the last line that names x and y, above the first row of numbers."""
    layout, refusal = None, None
    for index, line in top:
        commented = line.lstrip().startswith("#")  # as NumPy writes a header
        if layout and not _is_comment(line):
            fields = _split(line, layout.separator)
            if _is_row(fields, layout):
                return layout
            if all(c.place < len(fields) and is_unit(fields[c.place]) for c in layout.columns):
                with located(f"line {index + 1}"):
                    return _with_units(layout, fields)._replace(skip=index + 1)
        for separator in (s for s in _SEPARATORS if s in line):
            names = _split(_header_text(line, separator), separator)
            try:
                with located(f"line {index + 1}"):
                    columns = find_columns(names)
            except InputError as error:
                refusal = refusal or (None if commented else error)
                break
            # Prose may mention x and y; it is a header only if the rows below have its shape.
            prose = commented or separator == " "
            if columns and not (prose and not _has_rows(top, index, separator, len(names))):
                unnamed = len(line) - len(line.rstrip(separator)) if separator != " " else 0
                layout = _Layout(separator, index + 1, len(names) + unnamed, columns)
                break
    if refusal and not layout:
        raise refusal
    return layout


def _with_units(layout: _Layout, units: list[str]) -> _Layout:
    """Apply a row of units that stands under the header."""
    x, y = (column.with_unit(units[column.place]) for column in layout.columns)
    return layout._replace(columns=(x, y))


def _header_text(line: str, separator: str) -> str:
    line = re.sub(r"^\s*#\s*(?=\w)", "", line)
    return re.sub(r" +(?=[(\[])", "", line) if separator == " " else line


def _is_row(fields: list[str], layout: _Layout) -> bool:
    return all(c.place < len(fields) and looks_numeric(fields[c.place]) for c in layout.columns)


def _has_rows(top: list[tuple[int, str]], header: int, separator: str, width: int) -> bool:
    below = (line for index, line in top if index > header and not _is_comment(line))
    return len(_split(next(below, ""), separator)) == width


def _layout_from_numbers(top: list[tuple[int, str]]) -> _Layout:
    """Take the layout from the first line that holds a number."""
    above = None
    for index, line in top:
        separator = _guess_separator(line)
        fields = _split(line, separator)
        if _is_comment(line):
            continue
        if fields == ["", "0", "1"]:  # as pandas names columns that have no names
            raise InputError(f"line {index + 1}: {line!r} may be a header or a row; {_ADD_HEADER}")
        numeric = [i for i, field in enumerate(fields) if looks_numeric(field)]
        is_title = separator == " " and len(numeric) < 2 and 0 not in numeric
        if not numeric or is_title:
            above = index, line
            continue
        if above and len(names := _split(above[1], separator)) == len(fields) > 1:
            raise InputError(
                f"line {above[0] + 1}: cannot tell which of {reprlib.repr(names)} are the "
                "coordinates; name them x and y"
            )
        if len(numeric) != 2:
            count = "only one number" if len(numeric) == 1 else f"{len(numeric)} numbers"
            raise InputError(
                f"line {index + 1}: {reprlib.repr(line)} holds {count}; give two, or {_ADD_HEADER}"
            )
        return _Layout(separator, index, len(fields), (Column(numeric[0]), Column(numeric[1])))
    raise InputError("it holds no points; each row needs an x and a y")


def _guess_separator(line: str) -> str:
    line = line.strip()
    if re.fullmatch(r"[+-]?\d+(,\d+)? +[+-]?\d+(,\d+)?", line):  # 1,5 2,5
        return " "
    return next((separator for separator in _SEPARATORS if separator in line), " ")


def _split(line: str, separator: str) -> list[str]:
    line = line[: csv.field_size_limit()]
    line = line.strip().replace("\t", " ") if separator == " " else line
    return _trim(next(csv.reader([line], delimiter=separator, skipinitialspace=True), []))


def _trim(fields: list[str]) -> list[str]:
    fields = [field.strip() for field in fields]
    while fields and not fields[-1]:
        fields.pop()
    return fields


def _rows(lines: list[str], layout: _Layout) -> Iterator[Row]:
    """Yield the rows that are not empty or comments. A quoted field may span lines."""
    body = lines[layout.skip :]
    if layout.separator == " ":
        body = [line.strip().replace("\t", " ") for line in body]
    stream = io.StringIO("\n".join(body))
    reader = csv.reader(stream, delimiter=layout.separator, skipinitialspace=True)
    line = layout.skip + 1
    try:
        for fields in reader:
            row = _trim(fields)
            joined = layout.separator.join(row)
            if row and not _is_comment(joined):
                if "\n" in joined and _swallows_rows(row, layout):
                    raise InputError(f"line {line}: a quotation mark is not closed")
                yield line, row
            line = layout.skip + reader.line_num + 1
    except csv.Error:
        raise InputError(f"line {line}: a quotation mark is not closed") from None


def _is_comment(line: str) -> bool:
    """Tell a comment from a row whose label is `#3`, and from an error such as `#N/A`."""
    line = line.lstrip()
    return line.startswith("#") and not (_LABEL.match(line) or _LOST_VALUE.match(line))


def _swallows_rows(row: list[str], layout: _Layout) -> bool:
    inner = (line for field in row for line in field.split("\n")[1:])
    return any(_is_row(_split(line, layout.separator), layout) for line in inner)
