"""Formulas and number formats."""

import io
import re
import zipfile

import openpyxl
import pandas as pd
import pytest

import bmhs_fast as bf

pytestmark = pytest.mark.filterwarnings("error")
HEADER = ["name", "value", "weight", "note"]


def workbook(*rows, cached=None, stale=False, percent=False):
    """`cached` is the value saved with every formula; `stale` marks the file for calculation on load."""
    book, first, out = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    if percent:
        book.active["C2"].number_format = "0%"
    book.save(first)
    with zipfile.ZipFile(first) as source, zipfile.ZipFile(out, "w") as target:
        for name in source.namelist():
            text = source.read(name).decode()
            if cached is not None:
                kind = ' t="str"' if cached == "" else ""
                text = re.sub(r">(<f[^<]*</f>)<v ?(?:/>|></v>)", rf"{kind}>\1<v>{cached}</v>", text)
            target.writestr(name, text if stale else text.replace(' fullCalcOnLoad="1"', ""))
    return io.BytesIO(out.getvalue())


@pytest.mark.parametrize("options", [{}, {"empty": "zero"}, {"empty": "skip"}, {"skip_unusable": True}])
@pytest.mark.parametrize("how", [{}, {"cached": 0, "stale": True}])
@pytest.mark.parametrize(
    ("rows", "cell"),
    [
        ([HEADER, ["a", 5, 3], ["b", 6, "=B3/2"]], "C3"),
        ([HEADER, ["a", 5, 3], [None, "=2*3", "=1+1"], ["c", 7, 3]], "B3"),
        ([HEADER, ['="a"', 5, 3]], "A2"),
        ([["name", "value", '="weight"'], ["a", 5, 3]], "C1"),
    ],
)
def test_a_formula_that_was_never_calculated_is_named(rows, cell, how, options):
    with pytest.raises(bf.ReadError, match=f"formula in cell {cell} .* recalculate it and save"):
        bf.read(workbook(*rows, **how), capacity=10, **options)


def test_an_array_formula_covers_its_range():
    formula = openpyxl.worksheet.formula.ArrayFormula("B2:C2", "={1,2}")
    with pytest.raises(bf.ReadError, match="cell C2"):
        rows = [["name", "note", "weight", "value"], ["a", formula, 0, 5]]
        bf.read(workbook(*rows, cached=0, stale=True), capacity=10)


def test_calculated_formulas_and_those_that_do_not_matter():
    assert bf.read(workbook(HEADER, ["a", 5, "=1+1"], cached=2), capacity=10).weights.tolist() == [2]
    assert bf.read(workbook(HEADER, ["a", 5, 3], ['=""', '=""', '=""'], cached=""), capacity=10).n == 1
    rows = [HEADER, ["a", 5, 3, "=B2/C2"], ["Total", "=SUM(B2:B2)", "=SUM(C2:C2)"]]
    assert bf.read(workbook(*rows), capacity=10, total_row="skip").values.tolist() == [5]


def test_weights_shown_as_percentages_are_fractions():
    with pytest.warns(bf.ReadWarning, match="'weight' shows percentages"):
        assert bf.read(workbook(HEADER, ["a", 5, 0.3], percent=True), capacity=1).weights.tolist() == [0.3]


def saved(book):
    out = io.BytesIO()
    book.save(out)
    return io.BytesIO(out.getvalue())


def players():
    book = openpyxl.Workbook()
    for row in [[*HEADER, "share"], ["a", 9, 1, "Red", 0.2], ["b", 8, 1, None, 0.3], ["c", 2, 1, "Blue", 0.1]]:
        book.active.append(row)
    return book


def test_a_merged_label_holds_for_all_its_rows(tmp_path):
    book = players()
    book.active.merge_cells("D2:D3")
    assert bf.solve(bf.read(saved(book), capacity={"weight": 2}, at_most={"note": 1})).value == 11
    frame = pd.DataFrame({"team": [7, 7, 9], "name": list("abc"), "value": [9, 8, 2], "weight": 1})
    frame.set_index(["team", "name"]).to_excel(tmp_path / "levels.xlsx")
    for source in (tmp_path / "levels.xlsx", frame.set_index(["team", "name"])):
        assert bf.solve(bf.read(source, capacity=2, at_most={"team:*": 1})).value == 11


def test_a_merged_number_is_not_repeated():
    book = players()
    book.active.merge_cells("C2:C3")
    with pytest.raises(bf.ReadError, match="line 3: the cell in column 'weight' is empty"):
        bf.read(saved(book), capacity=2)


def test_hidden_rows_are_pointed_out():
    book = players()
    book.active.row_dimensions[9].hidden = True
    assert bf.read(saved(book), capacity={"weight": 2}).n == 3
    book.active.row_dimensions[3].hidden = True
    with pytest.warns(bf.ReadWarning, match="line 3: hidden rows, 1 from"):
        assert bf.read(saved(book), capacity={"weight": 2}).n == 3


def test_a_limit_on_a_column_that_shows_percentages():
    book = players()
    book.active["E3"].number_format = '0"%"'
    assert bf.read(saved(book), capacity=2, at_most={"share": 60}).n == 3
    book.active["E3"].number_format = "0.0%"
    with pytest.warns(bf.ReadWarning, match="'share' shows percentages"):
        bf.read(saved(book), capacity=2, at_most={"share": 60})


def test_an_opendocument_file_is_named():
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("content.xml", "<document-content/>")
    with pytest.raises(bf.ReadError, match=r"\.ods; save it as xlsx or CSV"):
        bf.read(io.BytesIO(out.getvalue()), capacity=2)
