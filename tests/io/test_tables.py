"""People's tables, as text and as workbooks."""

import csv
import io
from unittest import mock

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bmhs_fast as bf
from bmhs_fast.io import delimited

KIT = bf.Instance([1200.5, 450], [12.5, 3], 14, names=["Tent", "Café stove"])


def read(text, capacity=14, **options):
    return bf.read(io.BytesIO(text if isinstance(text, bytes) else text.encode()), capacity=capacity, **options)


@pytest.fixture(params=["row by row", "scanned"], autouse=True)
def either_reader(request):
    with mock.patch.object(delimited, "_WORTH_HURRYING", 0 if request.param == "scanned" else 10**9):
        yield


@pytest.mark.parametrize(
    "text",
    [
        "name,value,weight\nTent,1200.5,12.5\nCafé stove,450,3",
        "ITEM\tProfit (€)\tWeight [kg]\r\nTent\t1200.5\t12.5\r\nCafé stove\t450\t3\r\n",
        "Name;Wert;Gewicht\nTent;1.200,50 €;12,5\nCafé stove;450 €;3\n",
        'product, benefit, cost\nTent, "$1,200.50", 12.5\n Café stove , $450, 3.0\n',
        "sep=;\nname;value;weight\nTent;1\u202f200,5;12,5\nCafé stove;450;3\n",
        "Packing list, 2026\nValues, weights\n,,\nname,value,weight,\n\nTent,1200.5,12.5,\n,,,\nCafé stove,450,3,\n\n",
        "id,weight,notes,name,year,value\n1,12.5,big,Tent,2019,1'200.5\n2,3,,Café stove,2020,4.5e2\n",
        'name value weight\nTent 1200.5 12.5\n"Café stove" 450 3\n',
        "名称,价值,重量\nTent,￥1200.5,12.5\nCafé stove,４５０,3\n",
    ],
)
def test_tables_as_people_write_them(text):
    assert read(text) == KIT


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        *((encoding, ("Tent", "Café 帐篷")) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")),
        ("cp1252", ("Größe", "Crème brûlée")),
        ("cp1252", ("Müsli – 5 €", "Öl")),
        ("cp1252", ("Tent", "Café")),
        ("gbk", ("帐篷", "睡袋")),
        ("gbk", ("水", "Café stove")),
        ("gb18030", ("笔记本电脑", "照相机")),
        ("big5", ("帳篷", "筆記型電腦")),
        ("cp1251", ("Палатка", "Спальный мешок")),
    ],
)
@pytest.mark.filterwarnings("ignore::UnicodeWarning")
def test_encodings_are_recognised(encoding, names):
    text = f"name,value,weight\n{names[0]},1200.5,12.5\n{names[1]},450,3\n"
    assert read(text.encode(encoding)) == KIT.replace(names=names)


def test_a_guessed_encoding_is_said_and_a_broken_one_refused():
    text = "name,value,weight\nテント、寝袋、ランタン,1,1\nおにぎりとお茶,2,2\n".encode("cp932")
    with pytest.warns(UnicodeWarning, match="guessed.*--encoding"):
        assert read(text).values.tolist() == [1, 2]
    assert read(text, encoding="cp932").names[1] == "おにぎりとお茶"
    with pytest.raises(bf.ReadError, match="line 3: the text is not valid utf-8"):
        read("name,value,weight\nCrème brûlée,1,1\n".encode() + b"Caf\xe9,2,2\n")


@pytest.mark.parametrize(
    ("text", "message", "options", "values"),
    [
        ('value,weight\n5,1\n"1,234",2\n', "line 3: '1,234' .* ambiguous.*--decimal", {"decimal": "."}, [5, 1234]),
        ("value;weight\n5;1\n1,234;2\n", "line 3: '1,234' .* ambiguous.*--decimal", {"decimal": ","}, [5, 1.234]),
        ("value;weight\n5;1\n1.234;2\n", "line 3: '1.234' .* ambiguous.*--decimal", {"decimal": ","}, [5, 1234]),
        ("name,value,weight\na,1,2\nTOTAL:,1,2\n", "line 3: .*total.*--total-row", {"total_row": "skip"}, [1]),
        ("name,value,weight\n合计,1,2\na,3,2\n", "line 2: .*total.*--total-row", {"total_row": "keep"}, [1, 3]),
        ("name,value,weight\na,1,2\nb,3,4\n,4,6\n", "line 4: .*adds up.*--total-row", {"total_row": "skip"}, [1, 3]),
        ("name,value,weight\na,,2\nb,3,4\n", "line 2: .*'value' is empty.*--empty", {"empty": "zero"}, [0, 3]),
        ("name,value,weight\na,1,2\nb,3", "line 3: .*truncated.*--empty", {"empty": "skip"}, [1]),
        ("name,price,weight\na,1,2\n", "line 1: .*'price' .*value or a weight", {"value_column": "Price"}, [1]),
        ("value,profit,weight\n1,2,3\n", "line 1: several .*--value-column", {"value_column": 2}, [2]),
        ("name,value,kg\na,1,2\n", "line 1: no heading .*--weight-column", {"weight_columns": "kg"}, [1]),
        ("a,1,2\nb,3,4\n", "line 1: .*no header.*--value-column", {"value_column": 2, "weight_columns": [3]}, [1, 3]),
        ("value,weight,volume\n1,2,3\n", "1 capacities .* 2 constraints", {"weight_columns": ["volume"]}, [1]),
    ],
)
def test_an_ambiguity_names_the_option_that_settles_it(text, message, options, values):
    with pytest.raises(bf.ReadError, match=message):
        read(text)
    assert read(text, **options).values.tolist() == values


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,value,weight\na,1,234,5\n", "line 2: the row has 4 cells"),
        ("name,value,weight\na,1,2\nb,n/a,2\n", "line 3: 'n/a' in column 'value' is not a number"),
        ("name,value,weight\na,1,-2\n", "line 2: the 'weight' -2 is negative"),
        ("name;value;weight\na;1,5;2.5\n", "line 2: '2.5' .* decimal mark"),
        ('value,weight,name\n1,2,"a\n3,4,b\n', "line 2: the quoting is broken"),
        ("name,value,weight\n", "no items"),
        ("Dear reader,\nthis is no table.\n", "neither a table"),
    ],
)
def test_broken_tables(text, message):
    with pytest.raises(bf.ReadError, match=message):
        read(text)


def test_one_cell_settles_the_decimal_mark_for_all():
    assert read("value;weight\n1,234;0,5\n").values[0] == 1.234
    assert read('value,weight\n"1,234",0.5\n').values[0] == 1234
    assert read("name,value,weight\nTotal Recall,1.234,1\n").values[0] == 1.234


def test_capacities_by_order_and_by_name():
    text = "value,Weight (kg),volume,ram\n1,2,3,4\n"
    assert read(text, [5, 6]).capacities == read(text, {"VOLUME": 6, "weight": 5}).capacities == (5, 6)
    assert read(text, {"ram": 7, "volume": 6, "weight": 5}).constraint_names == ("Weight (kg)", "volume", "ram")
    with pytest.warns(bf.ReadWarning, match="'volume' is ignored, since it has no capacity"):
        assert read(text, {"weight": 5}).constraint_names == ("Weight (kg)",)
    for capacity, message in (
        ([5], "1 capacities are given for the 2 constraints"),
        ({"mass": 5}, "no column 'mass'"),
        (None, "no capacity"),
    ):
        with pytest.raises(bf.ReadError, match=message):
            read(text, capacity)


NAMES = st.text('ab é帐,;"\t\n=1', max_size=8).map(lambda name: f"<{name}>")
AMOUNTS = st.integers(0, 10**6) | st.integers(0, 10**9).map(lambda n: n / 100) | st.floats(0, 1e6)


@given(
    st.lists(st.tuples(NAMES, AMOUNTS, AMOUNTS), min_size=1, max_size=8),
    st.sampled_from(",;\t|"),
    st.sampled_from(".,"),
)
def test_write_and_read_back(rows, delimiter, mark):
    out = io.StringIO()
    cells = [[name, *(str(number).replace(".", mark) for number in numbers)] for name, *numbers in rows]
    csv.writer(out, delimiter=delimiter).writerows([["name", "value", "weight"], *cells])
    names, values, weights = zip(*rows, strict=True)
    assert read(out.getvalue(), decimal=mark) == bf.Instance(values, weights, 14, names)


def workbook(**sheets):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(out)
    return out.getvalue()


def test_workbooks():
    rows = [
        ["Packing list"],
        [],
        [None, "Name", "Value", "Weight"],
        [None, "Tent", "1,200.50", 12.5],
        [None, "Café stove", 450, 3],
    ]
    assert read(workbook(notes=[["Bring it all"]], kit=rows)) == KIT
    with pytest.raises(bf.ReadError, match="--sheet"):
        read(workbook(summer=rows[:4], winter=rows))
    assert read(workbook(summer=rows[:4], winter=rows), sheet="Winter") == KIT
    with pytest.raises(bf.ReadError, match=r"line 6: .*'Weight' is empty"):
        read(workbook(kit=[*rows, [None, "Lamp", 5]]))
    with pytest.raises(bf.ReadError, match="damaged"):
        read(workbook(kit=rows)[:2000])


PAGES = {
    "cp1250": ("Čokoláda", "Nůž"),
    "iso8859-2": ("Łóżko", "Nóż"),
    "cp1254": ("Bıçak", "Kaşık"),
    "cp1257": ("Peilis", "Šaukštas ąž"),
    "cp949": ("배낭", "모자"),
    "cp932": ("鍋", "水"),
    "cp1253": ("Σκηνή", "Νερό"),
    "cp1255": ("אוהל", "מים"),
    "koi8-r": ("Нож", "Вода"),
    "cp850": ("Käse", "Brot"),
    "mac-roman": ("Käse", "Café"),
}


@pytest.mark.parametrize("page", PAGES)
def test_names_are_right_or_the_guess_is_named(page, recwarn):
    text = "name,value,weight\n" + "".join(f"{name},1,1\n" for name in PAGES[page])
    if read(text.encode(page)).names != PAGES[page]:
        assert "guessed to be" in str(recwarn.pop(UnicodeWarning).message)


@pytest.mark.filterwarnings("error")
def test_a_code_page_that_cannot_be_wrong_needs_no_warning():
    assert read("name;value (€);weight\nKäse;1;1\nCafé;1;1\n".encode("cp1252")).names == ("Käse", "Café")
    assert read("名称,价值,重量\n帐篷,1,1\n".encode("gbk")).names == ("帐篷",)


def test_percentages_are_numbers(bmhs, tmp_path):
    funds = read("a,45,7%\nb,25,12.5 %\nc,55,9%\n", 80, value_column=3, weight_columns=2)
    assert bf.solve(funds).value == 21.5
    with pytest.warns(bf.ReadWarning, match="line 3: '0.2' .* no % sign"):
        read("value,weight\n5%,1\n0.2,1\n")
    (tmp_path / "shares.csv").write_text("value,weight\n5,60%\n4,50%\n3,40%\n")
    assert "8 (optimal)" in bmhs("solve", tmp_path / "shares.csv", "--capacity", "100%")[1]
    assert bmhs("solve", "KP1", "--capacity", "50%")[0] == 2


def test_unusable_rows_are_skipped_on_request_and_counted():
    text = "name,price,profit\na,45,7\nb,-2.5,30\nc,n/a,30\nd,35,8\ne,,30\nf,50,-1\n"
    with pytest.raises(bf.ReadError, match=r"line 3: .*negative; --skip-unusable"):
        read(text, 80, empty="zero")
    with pytest.warns(bf.ReadWarning, match="line 3: skipped 3 unusable rows of 6") as caught:
        instance = read(text, 80, skip_unusable=True)
    assert instance.names == ("a", "d", "f") and bf.solve(instance).value == 15 and caught[0].filename == __file__
    with pytest.raises(bf.ReadError, match="ambiguous"):
        read('value,weight\n5,1\n"1,234",2\n', skip_unusable=True)
    with pytest.raises(bf.ReadError, match="no usable items"):
        read("value,weight\n5,-1\n", skip_unusable=True)


@pytest.mark.parametrize(
    ("heading", "cell"), [("Quantity", 3), ("in_stock", 0), ("MaxUnits", 2), ("must-have", "yes"), ("数量", 2)]
)
def test_an_ignored_column_that_matters_is_named(heading, cell):
    with pytest.warns(bf.ReadWarning, match=f"line 1: the column '{heading}' is ignored"):
        read(f"item,value,weight,{heading}\nflask,5,2,{cell}\n")


@pytest.mark.filterwarnings("error")
def test_other_ignored_columns_are_not():
    assert read("stock,value,weight,note,qty\nACME,5,2,new,1\n").names == ("ACME",)
