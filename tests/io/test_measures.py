"""Numbers as workshops and spreadsheets write them: units, inch marks, fractions, and files of one column."""

import datetime
import io
import json
from fractions import Fraction

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bmhs_fast as bf

pytestmark = pytest.mark.filterwarnings("error")


def read(text, **options):
    return bf.read(io.StringIO(text), **{"capacity": 10**6, "weights_only": True} | options)


def column(*cells, heading="Length", **options):
    return read("\n".join([f"Part\t{heading}", *(f"p{at}\t{cell}" for at, cell in enumerate(cells))]), **options)


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (["350 mm", "1200mm", "80 MM"], [350, 1200, 80]),
        (["2,5 m", "1.250,75 m"], [2.5, 1250.75]),
        (["1 hour", "12 hours", "3 hrs", "2h"], [1, 12, 3, 2]),
        (["2.5 m²", "4 sq m"], [2.5, 4]),
        (["3 pallets", "1 pallet"], [3, 1]),
        (['36"', "12 in.", "7 inches", "9″", "5”", "8''"], [36, 12, 7, 9, 5, 8]),
        (["8'", "12 ft"], [8, 12]),
        (["23 1/4", "23-1/4", "23¼", "23 ¹⁄₄", "3/8", "7"], [23.25, 23.25, 23.25, 23.25, 0.375, 7]),
        (['3/4"', "11 5/16"], [0.75, 11.3125]),
        (["15/16", "½"], [0.9375, 0.5]),
        (["1 1/3", "2.5"], [Fraction(4, 3), 2.5]),
        (["$5", "7 USD", "3"], [5, 7, 3]),
    ],
)
def test_cells(cells, numbers):
    assert column(*cells).weights.tolist() == numbers


@given(st.lists(st.tuples(st.integers(1, 200), st.fractions(0, 1, max_denominator=64)), min_size=1, max_size=2))
def test_fractions_are_exact(pieces):
    cells = [f'{whole} {part}"' if 0 < part < 1 else f'{whole + part}"' for whole, part in pieces]
    total = sum(whole + part for whole, part in pieces)
    assert bf.pack(column(*cells, capacity=total)).value == 1
    assert len(pieces) == 1 or bf.pack(column(*cells, capacity=total - Fraction(1, 10**6))).value == 2


@pytest.mark.parametrize(
    ("cells", "numbers", "message"),
    [
        (["3/4", "1/2", "7"], [0.75, 0.5, 7], "line 2: '3/4' .* could be a date"),
        (["350 mm", "80"], [350, 80], "line 3: '80' .* has no unit, unlike '350 mm'"),
        (["5' 6\"", "8'", "2 ft 1 1/2 in", '7"'], [66, 96, 25.5, 7], "it and its limit are in inches"),
        (["$50k", "$1.5k"], [50, 1.5], "without multiplying"),
    ],
)
def test_what_is_in_doubt_is_said(cells, numbers, message):
    with pytest.warns(bf.ReadWarning, match=message):
        assert column(*cells).weights.tolist() == numbers


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["350 mm", "1.2 m"], "line 3: .*different units, mm in '350 mm' and m in '1.2 m'"),
        (["8'", '40"'], "different units, ft in .* and in in"),
        (["3 boxes", "2 crates"], "different units"),
        (["$500k", "$2M"], "different units"),
        (["$5", "€7"], r"different units, \$ in '\$5' and € in '€7'"),
        (["800", "1.5k"], "'1.5k' in column 'Length' is not a number"),
        (["800", "2M"], "'2M' in column 'Length' is not a number"),
        (["10²", "3"], "is not a number"),
        (["1,250 mm"], "ambiguous"),
        (["4-Mar", "2"], "looks like a date"),
        (["25/12", "2"], "looks like a date"),
        (["03/04", "2"], "looks like a date"),
        (["1/0", "2"], "is not a number"),
    ],
)
def test_what_is_refused(cells, message):
    with pytest.raises(bf.ReadError, match=message):
        column(*cells)


def test_a_unit_in_the_heading():
    assert column("350 mm", "80", heading="Length (mm)").weights.tolist() == [350, 80]
    with pytest.raises(bf.ReadError, match=r"'2 m' is in m, but the heading 'Length .mm.' says mm"):
        column("350", "2 m", heading="Length (mm)")


def test_a_date_that_a_spreadsheet_made_of_a_fraction():
    frame = pd.DataFrame({"Length": [7, datetime.datetime(2026, 3, 4)]})
    with pytest.raises(bf.ReadError, match="looks like a date; a spreadsheet makes one of a fraction"):
        bf.read(frame, capacity=9, weights_only=True)


def test_cells_with_units_among_numbers_can_still_be_skipped():
    with pytest.warns(bf.ReadWarning, match="skipped 2"):
        assert column("7", "2 m", "3 kg", skip_unusable=True).n == 1


def test_a_capacity_may_have_the_columns_unit(bmhs, tmp_path):
    (tmp_path / "cuts.csv").write_text('Part,Length\nleg,"30 1/4"""\ntop,30 1/4"\n')
    for capacity, bins in (('60 1/2"', 1), ("60 1/2", 1), ("60.4 in", 2), ("5' 1\"", 1)):
        status, printed, errors = bmhs("pack", tmp_path / "cuts.csv", "--capacity", capacity, "--json")
        assert (status, json.loads(printed)["value"], errors) == (0, bins, "")
    assert "is in m, but the column 'Length' is in in" in bmhs("pack", tmp_path / "cuts.csv", "--capacity", "2m")[2]
    assert "leave out the unit" in bmhs("solve", tmp_path / "cuts.csv", "--at-most", "Length=2m")[2]


def test_units_in_a_problem_with_values_and_limits():
    text = "Task,Score,Time,Weight,Memory\n"
    text += "a,5 pts,2 hours,3 kg,64 GB\nb,8 pts,12 hours,4 kg,64 GB\nc,1 pt,1 h,9 kg,16 GB\n"
    with pytest.warns(bf.ReadWarning, match="'Memory' is ignored"):
        assert bf.read(io.StringIO(text), capacity=[14, 7]).weights.tolist() == [[2, 12, 1], [3, 4, 9]]
    limits = {"capacity": {"time": 99, "weight": 99}}
    assert bf.solve(bf.read(io.StringIO(text), at_most={"memory": 70}, **limits)).value == 8  # added up
    assert bf.solve(bf.read(io.StringIO(text), at_most={"memory": 1}, **limits)).value == 9  # one with each label


@pytest.mark.parametrize(
    ("text", "options", "numbers"),
    [
        ("Length\n3,40\n1,25\n", {}, [3.4, 1.25]),
        ("Cutting list\n\nLength in m\n3,40\n2\n", {}, [3.4, 2]),
        ("Length\n1,250\n980\n", {"decimal": "."}, [1250, 980]),
        ("Length\n1,250\n980\n", {"decimal": ","}, [1.25, 980]),
        ("Cost\n$2,150.75\n$80.10\n", {}, [2150.75, 80.1]),
        ("Cost\n2.150,75 €\n80,10 €\n", {}, [2150.75, 80.1]),
        ("Length\n1 250\n980\n", {}, [1250, 980]),
        ("Length\n23 1/4\n11 1/2\n", {}, [23.25, 11.5]),
        ("Length mm\n350 mm\n80 mm\n", {}, [350, 80]),
        ("3,40\n1,25\n", {"decimal": ",", "weight_columns": 1}, [3.4, 1.25]),
        ("3,40\n2\n", {"weight_columns": 1}, [3.4, 2]),
        ("$2,150.75\n$1,080.10\n", {"weight_columns": 1}, [2150.75, 1080.1]),
        ("23 1/4\n11 1/2\n", {"weight_columns": 1}, [23.25, 11.5]),
        ("Length\n" + "3,40\n1,25\n" * 3000, {}, [3.4, 1.25] * 3000),
        ("length,qty\n400,4\n120,3\n", {"decimal": ","}, [400, 120]),
        ("id length\n1 400\n2 350\n", {}, [400, 350]),
        ("4,400\n3,120\n", {"decimal": ",", "weight_columns": 2, "quantity_column": 1}, [400, 120]),
    ],
    ids=range(17),
)
def test_one_column_or_two(text, options, numbers):
    assert read(text, **options).weights.tolist() == numbers


def test_commas_that_could_be_either():
    with pytest.warns(bf.ReadWarning) as caught:
        assert read("3,40\n1,25\n", weight_columns=1).weights.tolist() == [3, 1]
    assert "if they are decimal marks, use --decimal ," in str(caught[0].message)
    with pytest.raises(bf.ReadError, match="'1,250' in column 'Length' is ambiguous"):
        read("Length\n1,250\n980\n")


def test_one_column_of_amounts_to_match():
    instance = bf.read(io.StringIO("Amount\n$1,204.10\n$75.00\n$3,000.45\n"), exactly={"Amount": 4204.55})
    assert bf.solve(instance).items.tolist() == [0, 2]


def test_a_value_and_a_total_with_units_of_any_kind():
    text = "Job,Profit,Load\na,5 pts,3 pallets\nb,8 pts,4 pallets\nc,1 pt,2 pallets\n"
    assert bf.solve(bf.read(io.StringIO(text), at_most={"load": 6})).value == 9


def test_a_limit_that_could_count_cells_with_units():
    text = 'Pipe,Value,Bore\na,5,1/2"\nb,8,1/2"\nc,1,3/4"\n'
    with pytest.warns(bf.ReadWarning, match="'Bore' are added up, but look like labels"):
        assert bf.solve(bf.read(io.StringIO(text), at_most={"bore": 1})).value == 13
    assert bf.solve(bf.read(io.StringIO(text), at_most={"bore:*": 1})).value == 9
