"""Tables as people have them: with summaries, columns that nobody needs, and labels that mislead."""

import io
import warnings

import pandas as pd
import pytest

import bmhs_fast as bf

pytestmark = pytest.mark.filterwarnings("error")
SHOPS = "shop,profit,cost\nNorth,12,5\nSouth,7,4\nWest,9,8\n"


def read(text, **options):
    return bf.read(io.StringIO(text), **options)


def best(text, **options):
    return bf.solve(read(text, **options)).value


@pytest.mark.parametrize("word", ["All", "Ergebnis", "Celkem", "Итого", ""])
@pytest.mark.parametrize("copies", [1, 2000])
@pytest.mark.parametrize("as_frame", [False, True])
def test_a_last_row_that_adds_up_the_others_is_a_total_whatever_its_word(word, copies, as_frame):
    header, body = SHOPS.split("\n", 1)
    text = f"{header}\n{body * copies}{word},{28 * copies},{17 * copies}\n"

    def opened(**options):
        return bf.read(pd.read_csv(io.StringIO(text)) if as_frame else io.StringIO(text), capacity=20, **options)

    with pytest.raises(bf.ReadError, match=r"adds up .*--total-row"):
        opened()
    assert (opened(total_row="skip").n, opened(total_row="keep").n) == (3 * copies, 3 * copies + 1)


@pytest.mark.parametrize("how", ["sum", "mean"])
def test_the_margins_of_a_pivot_table(how):
    with warnings.catch_warnings(action="ignore"):  # pandas 2.0 calls a deprecated function of NumPy
        table = pd.read_csv(io.StringIO(SHOPS)).pivot_table(index="shop", aggfunc=how, margins=True)
    with pytest.raises(bf.ReadError, match="row All: the row 'All'"):
        bf.read(table, capacity=20)
    assert bf.read(table, capacity=20, total_row="skip").names == ("North", "South", "West")


def test_a_total_of_numbers_that_were_rounded_for_display():
    with pytest.raises(bf.ReadError, match="line 5"):
        read("name,value,weight\nax,10.33,21.17\nsaw,20.33,3.17\nawl,5.33,8.17\nToplam,36.00,32.50\n", capacity=40)


def test_subtotals_go_with_the_total():
    text = "name,value,weight\nax,3,1\nsaw,4,2\nTools Total,7,3\nTotal Recall,5,5\nFilms Total,5,5\nGrand Total,12,8\n"
    assert read(text, capacity=9, total_row="skip").names == ("ax", "saw", "Total Recall")
    with pytest.raises(bf.ReadError, match="line 4: the row 'Tools Total'"):
        read(text.removesuffix("Grand Total,12,8\n"), capacity=9)


@pytest.mark.parametrize("rows", ["box 1,1,2\nbox 2,3,5\nbox 3,4,7\n", "ax,1,10\nsaw,2,20\nawl,3,30\n"])
def test_a_sum_that_may_be_chance_is_only_pointed_out(rows):
    with pytest.warns(bf.ReadWarning, match="line 4: .* adds up the others, but is taken as an item"):
        assert read("name,value,weight\n" + rows, capacity=9).n == 3


def test_rows_that_merely_resemble_a_total():
    assert read("name,value,weight\nax,5,3\nsaw,5,3\n", capacity=9).n == 2
    assert read("value,weight\n" + "".join(f"{2**k},{2**k}\n" for k in range(30)), capacity=9).n == 30


CREW = "name,skill points,wage,{}\nIda,9,4,{}\nJo,8,4,{}\nKim,7,4,{}\nLu,2,4,{}\n"


@pytest.mark.parametrize("column", [("Team no", 4, 7, 9, 11), ("shift", 2, 1, 2, 3), ("depot", 101, 205, 101, 330)])
def test_labels_that_are_numbers(column):
    with pytest.warns(bf.ReadWarning, match=rf"look like labels.* {column[0]}:\*=2"):
        read(CREW.format(*column), capacity=12, at_most={column[0]: 2})
    assert best(CREW.format(*column), capacity=12, at_most={f"{column[0]}:*": 2}) == 24


@pytest.mark.parametrize("column", [("senior", 1, 0, 1, 1), ("size", 2, 1, 2, 3), ("fouls", 0, 5, 2, 2)])
def test_amounts_are_not_taken_for_labels(column):
    assert isinstance(read(CREW.format(*column), capacity={"wage": 12}, at_most={column[0]: 2}).rules[0], bf.Total)


def test_labels_that_list_others():
    for labels in (("cook/driver", "cook", "guide", "guide"), ('"a, b"', '"b, c"', "d", "d")):
        with pytest.warns(bf.ReadWarning, match="looks like a list of labels"):
            read(CREW.format("role", *labels), capacity=12, at_most={"role": 1})
    towns = '"Lyon, France"', '"Nice, France"', "n/a", "n/a"
    assert best(CREW.format("town", *towns), capacity=12, at_most={"town": 1}) == 24


def test_what_is_left_of_merged_cells():
    with pytest.warns(bf.ReadWarning, match="each label in column 'club' occurs once"):
        read(CREW.format("club", "Red", "", "Blue", ""), capacity=12, at_most={"club": 1})
    with pytest.warns(bf.ReadWarning, match="'club' is empty"):
        read(CREW.format("club", "", "", "", ""), capacity=12, at_most={"club": 1})


def test_years_as_headings(library):
    text = "Plan,2030,2031,Gain\nDam,5,1,8\nRoad,2,4,7\nPort,3,2,6\nRail,1,1,1\n"
    assert (
        best(text, capacity={"2030": 5, "2031": 6})
        == best(text, value_column="gain", capacity={2030: 5, 2031: 6})
        == 13
    )
    frame = library.read_csv(io.StringIO(text))
    assert bf.read(frame, capacity={2031: 3}).constraint_names == ("2031",)


@pytest.mark.parametrize(("heading", "cell"), [("Pack size", "6 x 1 l"), ("cost_trend", -2), ("Volume", "")])
def test_a_column_that_nobody_named_causes_no_refusal(heading, cell):
    text = f"food,{heading},kcal,fibre\nOats,{cell},300,8\nBeans,{cell},250,9\nRice,{cell},200,2\n"
    with pytest.warns(bf.ReadWarning, match=f"'{heading}' is ignored, since it has no capacity"):
        assert best(text, value_column="fibre", capacity={"kcal": 460}) == 11


def test_a_price_beside_a_value_and_a_weight():
    text = "name,value,weight,price\nax,5,3,20\nsaw,4,3,10\n"
    with pytest.warns(bf.ReadWarning, match="'price' is ignored"):
        assert best(text, capacity=6) == 9
    with pytest.raises(bf.ReadError, match="'price' is ambiguous"):
        read(text, capacity=[6, 25])


def test_amounts_to_match_need_no_value():
    text = "Open payments\n\nRef;Betrag\nx;10,10\ny;30,30\nz;20,20\nw;7\n"
    assert bf.solve(read(text, exactly={"Betrag": 30.3}, minimize=True)).items.tolist() == [1]
    assert bf.solve(read(text, exactly={"Betrag": 30.3})).items.tolist() == [0, 2]
    with pytest.warns(bf.ReadWarning, match="each item counts as 1.*'days'"):
        read("ref,sum due,days\nx,10,3\ny,25,9\n", exactly={"sum due": 10})


@pytest.mark.parametrize("rule", [{"items": 1}, {"stage": 1}])
def test_a_loss_is_minimised(rule):
    assert best("option,loss,stage\np,1e25,s\nq,0.7,s\nr,0.2,s\n", minimize=True, exactly=rule) == 0.2


def test_a_negative_weight_comes_with_the_way_to_keep_it():
    text = "plan,gain,cost now,cost later\nmine,9,6,-4\nmill,8,1,7\nshop,3,2,5\n"
    with pytest.raises(bf.ReadError, match="use --at-most 'cost later=3'"):
        read(text, capacity=[8, 3])
    assert best(text, capacity=8, at_most={"cost later": 3}) == 17
