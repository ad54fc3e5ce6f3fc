"""Formulas and number formats."""

import io
import re
import zipfile

import openpyxl
import pytest

import bmhs_fast as bf

pytestmark = pytest.mark.filterwarnings("error")
HEADER = ["name", "value", "weight", "note"]


def workbook(*rows, cached=None, stale=False, percent=False):
    """`cached` is the value saved with every formula; `stale` marks the file for calculation on load."""
    book, saved, out = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    if percent:
        book.active["C2"].number_format = "0%"
    book.save(saved)
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(out, "w") as target:
        for name in source.namelist():
            text = source.read(name).decode()
            if cached is not None:
                kind = ' t="str"' if cached == "" else ""
                text = re.sub(r">(<f[^<]*</f>)<v ?(?:/>|></v>)", rf"{kind}>\1<v>{cached}</v>", text)
            target.writestr(name, text if stale else text.replace(' fullCalcOnLoad="1"', ""))
    return io.BytesIO(out.getvalue())


@pytest.mark.parametrize("options", [{}, {"empty": "zero"}, {"empty": "skip"}, {"skip_unusable": True}])
@pytest.mark.parametrize("saved", [{}, {"cached": 0, "stale": True}])
@pytest.mark.parametrize(
    ("rows", "cell"),
    [
        ([HEADER, ["a", 5, 3], ["b", 6, "=B3/2"]], "C3"),
        ([HEADER, ["a", 5, 3], [None, "=2*3", "=1+1"], ["c", 7, 3]], "B3"),
        ([HEADER, ['="a"', 5, 3]], "A2"),
        ([["name", "value", '="weight"'], ["a", 5, 3]], "C1"),
    ],
)
def test_a_formula_that_was_never_calculated_is_named(rows, cell, saved, options):
    with pytest.raises(bf.ReadError, match=f"formula in cell {cell} .* recalculate it and save"):
        bf.read(workbook(*rows, **saved), capacity=10, **options)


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
