"""The benchmark layouts and JSON, and what any reader does with damaged input."""

import io
import json
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import NUMBERS, problems

import bmhs_fast as bf
from bmhs_fast.io import source
from bmhs_fast.io.writing import instance_text

ONE = bf.Instance([60, 100, 120, 7], [10, 20, 30, 45], 50)
TWO = bf.Instance([60, 100, 120, 7], [[10, 20, 30, 45], [3, 2, 2, 1]], [50, 5])
PAIRS, ROWS = "60 10\n100 20\n120 30\n7 45\n", "4 2 0\n60 100 120 7\n10 20 30 45\n3 2 2 1\n50 5\n"
CSV = "knapPI_1\nn 4\nc 50\nz 220\ntime 0.00\n1,60,10,0\n2,100,20,1\n3,120,30,1\n4,7,45,0\n-----\n\n"
SAC = "2 4\n60 100 120 7\n50 5\n10 20 30 45\n3 2 2 1\n\n220\n"
FILES = {
    "pisinger": (f"4 50\n{PAIRS}", [ONE]),
    "kplib": (f"\n4\n50\n\n{PAIRS}", [ONE]),
    "jooken": ("4\n0 60 10\n1 100 20\n2 120 30\n3 7 45\n50\n", [ONE]),
    "orlib": (f"2\n{ROWS}4 1 220 60 100\n120 7 10 20 30 45 50\n", [TWO, ONE]),
    "capacity-first": (f"50 4\n{PAIRS}", [ONE]),
    "sac94": (SAC, [TWO]),
    "pisinger-csv": (CSV, [ONE]),
    "json": ('{"values": [60, 100, 120, 7], "weights": [10, 20, 30, 45], "capacity": 50}', [ONE]),
}


def read(text, **options):
    return bf.read_all(io.BytesIO(text if isinstance(text, bytes) else text.encode()), **options)


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize(
    "saved",
    [
        str.encode,
        lambda text: text.strip().replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.replace("\n", " \r").encode("utf-16"),
        lambda text: text.replace("\n", "\n\n").encode("utf-16-be"),
        lambda text: text.replace(" ", "\t").encode("utf-32"),
    ],
)
def test_each_format_however_it_was_saved(name, saved):
    text, expected = FILES[name]
    assert read(saved(text)) == read(saved(text), format=name) == expected


@pytest.mark.parametrize("count", ["", "1 "])
@pytest.mark.parametrize("width", [1, 2, 3, 7, 99])
@pytest.mark.filterwarnings("ignore:.*lines suggest")
def test_orlib_with_line_breaks_anywhere(count, width):
    words = (count + ROWS).split()
    assert read("\n".join(" ".join(words[at : at + width]) for at in range(0, len(words), width))) == [TWO]


def test_what_files_say_besides_the_numbers():
    assert read(f"# from the shed\n4 50\n{PAIRS}0 1 1 0\n")[0].optimum == 220
    first, second = read(CSV + CSV.replace("_1", "_2").replace("c 50", "c 60"))
    assert (first.name, first.optimum, second.name, second.capacity) == ("knapPI_1", 220, "knapPI_2", 60)
    assert read("Set 1\n\n" + "".join(f'"{line}";\n'.replace(",", '";"') for line in CSV.splitlines())) == [ONE]
    assert read(CSV, capacity=30) == [ONE.replace(capacity=30)]


def test_large_integers_and_decimals_keep_their_value():
    (instance,) = read(f"3 {2**70}\n{2**62 + 1} 0.1\n3 0.2\n1 1e1\n")
    assert (instance.values.tolist(), instance.weights.tolist()) == ([2**62 + 1, 3, 1], [0.1, 0.2, 10])
    assert instance.capacity == 2**70 and read("1 2,5\n3 0,125\n")[0].weights[0] == 0.125


def test_index_picks_from_several(tmp_path):
    path = tmp_path / "two.txt"
    path.write_text(FILES["orlib"][0])
    assert bf.read(path, index=1) == ONE and bf.read(path, index=1).name == "two.txt[1]"
    for index in (None, 2):
        with pytest.raises(bf.ReadError, match=r"two\.txt: the file holds 2 .*--index"):
            bf.read(path, index=index)


@pytest.mark.parametrize("name", FILES)
def test_a_truncated_file_is_never_a_smaller_problem(name):
    text = FILES[name][0].rstrip()
    for word in list(re.finditer(r"[^\s,]+", text)):
        with pytest.raises(bf.ReadError):
            read(text[: word.start()])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"5 50\n{PAIRS}", "line 5: the header says 5 items, but the file ends after 4"),
        (f"3 50\n{PAIRS}", "line 5: there are more numbers"),
        (f"3 1\n{PAIRS}", "line 5: there are more numbers"),
        (f"4 50\n{PAIRS}0 1 1\n", "line 6: there are more numbers"),
        ("2 50\n1 2 3\n4\n", "line 2: expected 2 numbers"),
        ("2 50\n1 2\n\n3 x\n", "line 4: 'x' here is not a number"),
        ("2 50\n1 2\n3 nan\n", "line 3: 'nan' here is not a number"),
        ("2 50\n1 2\n3 -4\n", "line 3: the weight -4 is negative"),
        (f"{10**12} 50\n{PAIRS}", "line 1: 1,000,000,000,000 items are more than the limit"),
        ("1\n100000 100000 0\n1 2\n", "line 2: .* weights .* limit"),
        (CSV.replace("n 4", f"n {10**12}"), "line 2: .* limit"),
        (CSV.replace("n 4", "n 3"), "line 9: there are more numbers"),
        ('{"values": [1],\n"weights": [1] "capacity": 1}', "line 2: invalid or truncated JSON"),
        ('{"values": [1], "weights": [1]}', "'capacity' is missing"),
        ('{"values": [1], "values": [2]}', "'values' appears twice"),
        ('{"values": [true], "weights": [1], "capacity": 1}', "values holds true or false"),
        ('{"values": [1], "weights": [1, 2], "capacity": 1}', "differ in length"),
        ('{"format_version": 6, "values": [1], "weights": [1], "capacity": 1}', "format_version is '6'"),
        ("[" * 10**5, "nested too deeply"),
        (" \n", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
    ],
    ids=lambda case: repr(case[:24]),
)
def test_errors_name_the_line_and_the_cause(text, message):
    with pytest.raises(bf.ReadError, match=message):
        read(text)


def test_a_file_beyond_the_limit_is_not_read(tmp_path, monkeypatch):
    monkeypatch.setattr(source, "MAX_BYTES", 10)
    (tmp_path / "big").write_text(FILES["kplib"][0])
    for given_as in (tmp_path / "big", io.StringIO(FILES["kplib"][0])):
        with pytest.raises(bf.ReadError, match="larger than the limit"):
            bf.read(given_as)


def test_a_long_file_across_many_chunks():
    instance = bf.generate("uncorrelated", 100_000)
    text = instance_text(instance, "pisinger")
    assert read(text) == [instance] and read(text[:-1] + ".5")[0].weights[-1] == instance.weights[-1] + 0.5


@given(problems(NUMBERS["typed"]) | problems(NUMBERS["mixed sizes"]) | problems(st.floats(0, 1e9)))
def test_write_and_read_back(problem):
    instance = bf.Instance(*problem)
    assert read(instance_text(instance, "json")) == [instance]
    if instance.n and max(instance.capacities) < float("inf"):
        for layout in ("orlib", "pisinger")[: 1 + (instance.m == 1)]:
            assert read(instance_text(instance, layout)) == [instance]


def test_json_of_format_version_1(tmp_path):
    stored = {"format_version": 1, "values": [1.5], "weights": [[1], [2]], "capacity": [3, "inf"], "names": ["é"]}
    stored |= {"optimum": 1.5, "name": "kit", "constraint_names": ["kg", "l"], "iterations": 9}
    (instance,) = read(json.dumps(stored))
    bf.write(instance, tmp_path / "kit.json")
    assert json.loads((tmp_path / "kit.json").read_text()) == stored and bf.solve(instance).value == 1.5


TABLE = 'Kit\nname;value;weight\n"a;b";1.200,5;3\nc;€ 4;5\n'
DAMAGE = st.binary(max_size=3) | st.sampled_from(
    [text.encode() for text in (*'\n,;"-.e{[ ²٣', "9" * 30, "9" * 5000, "1e999", "nan", "null", "-----", "Total")]
)


@pytest.mark.filterwarnings("ignore::bmhs_fast.ReadWarning")
@pytest.mark.parametrize("name", [*FILES, "table"])
@given(st.lists(st.tuples(st.floats(0, 1), st.integers(0, 6), DAMAGE), min_size=1, max_size=3))
def test_damage_gives_a_result_or_our_own_error(name, edits):
    data = bytearray((FILES[name][0] if name in FILES else TABLE).encode())
    for where, length, insert in edits:
        at = int(where * len(data))
        data[at : at + length] = insert
    try:
        instances = read(bytes(data), capacity=None if name in FILES else 7)
    except bf.ReadError as error:
        assert str(error).startswith("the input") and "\n" not in str(error)
    else:
        assert all(bf.solve(instance).optimal for instance in instances)
