"""MPS and LP files, read and written, beside HiGHS."""

import gzip
import io
import math
import os
import re
import warnings
from pathlib import Path
from random import Random

import pytest
from general import random_problem
from programmes import highs_optimum

import bmhs_fast as bf

SEEDS = range(int(os.environ.get("PROPERTY_EXAMPLES") or 150))
MPS = """\
* A comment
NAME          KIT
ROWS
 N  cost
 L  room
 G  some
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    a         cost              -6.0   room               1.0
    a         some               1.0
    b         cost             -10.0   room               2.0
    c         cost              12.5   room              -3.0
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       room               5.0   some               1.0
BOUNDS
 UP BND       a                  4.0
 BV BND       b
 UP BND       c                  2.0
ENDATA
"""
LP = """\
\\ A comment
Minimize
 cost: -6 a - 10 b
   + 12.5 c
Subject To
 room: a + 2 b - 3 c <= 5
 some: a >= 1
Bounds
 a <= 4
 0 <= c <= 2
General
 a c
Binary
 b
End
"""


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(text, **options):
    return bf.read(io.StringIO(text), **options)


def optimum(instance):
    try:
        result = bf.solve(instance)
    except bf.Infeasible:
        return None
    assert result.gap < 1e-6
    return float(result.value)


def same(value, other):
    return value == (None if other is None else pytest.approx(other, abs=1e-4))


def test_both_formats_give_one_problem():
    instance = read(MPS)
    assert instance == read(LP) and instance.name == "KIT" and instance.rules[0].names == ("room", "some")
    assert bf.solve(instance).chosen == {"a": 3, "b": 1}


@pytest.mark.parametrize("name", ["kit.mps", "kit.lp", "kit.MPS.gz", "kit.lp.gz", "kit.json.gz"])
def test_a_knapsack_stays_one(name):
    kit = bf.Instance([60, 100.5, 120], [[10, 20, 30], [1, 0, 2**60 + 1]], [50, 2**60 + 3], ["tent", "rope", "été"])
    bf.write(kit, name)
    assert bf.read(name) == kit and bf.solve(bf.read(name), method="bmhs", iterations=99, seed=1).value == 220.5
    assert Path(name).read_bytes().startswith(b"\x1f\x8b") == name.endswith(".gz")


@pytest.mark.parametrize(
    ("text", "old", "new", "warning"),
    [
        (MPS, "BOUNDS", "RANGES\n RNG room -1.5 some 1\nBOUNDS", None),
        (MPS.replace(" L  room", " E  room"), "BOUNDS", "RANGES\n RNG room -4\nBOUNDS", None),
        (MPS.replace(" L  room", " E  room"), "BOUNDS", "RANGES\n RNG room 4\nBOUNDS", None),
        (MPS, "RHS\n", "RHS\n RHS cost 7.25\n", None),
        (MPS, " UP BND       a                  4.0\n", "", "'a' can only be 0 or 1"),
        (MPS, "UP BND       a                  4.0", "LO BND a 2", None),
        (MPS, "UP BND       a                  4.0", "UI a 2.5D0", None),
        (MPS, "UP BND       c                  2.0", "UP BND c -2", "upper bound of 'c' is negative"),
        (MPS, "UP BND       c                  2.0", "MI BND c\n UP BND c -1", "have become 'c \\+ 1'|'-1 - c'"),
        (MPS, "UP BND       c                  2.0", "FR BND c", "have become '"),
        (MPS, "UP BND       c                  2.0", "LO BND c -5\n UP BND c 1e30", "have become 'c \\+ 5'"),
        (MPS, "UP BND       c                  2.0", "FX BND c 1", None),
        (MPS, "UP BND       a                  4.0", "SI BND a 9\n LO BND a 4", None),
        (MPS, "ENDATA", " UP BND a 2\nENDATA", "two bounds on one side of 'a'"),
        (MPS, "BOUNDS", " RHS room 2\nBOUNDS", "two numbers for 'room'"),
        (MPS, "BOUNDS", " OTHER cost 2\nBOUNDS", "a further set, 'OTHER'"),
        (MPS, "COLUMNS", " N  spare\nCOLUMNS", "only the objective counts, and not 'spare'"),
        (MPS, "ROWS", "OBJSENSE\n    MAX\nROWS", None),
        (MPS, "NAME", "OBJSENSE MAX\nNAME", None),
        (MPS, "room", "r  m", None),
        (LP, "12.5 c", "1.25e1c + 3 - 0.5 + 0 b", None),
        (LP, "a <= 4", "a <= -4", "upper bound of 'a' is negative"),
        (LP, "0 <= c <= 2", "-2 <= c <= +inf", "have become 'c \\+ 2'"),
        (LP, "0 <= c <= 2", "c free", "have become '"),
        (LP, "0 <= c <= 2", "c = 2", None),
        (LP, "some: a >= 1", "a + a - b = 3\n max: a >= -inf", None),
        (LP.replace("a <= 4", "4 <= a <= 6"), "End", "Semi-Continuous\n a\nEnd", None),
        (LP, "Subject To", "s.t.", None),
    ],
    ids=lambda given: given and given[:20],
)
def test_it_reads_as_highs_does(text, old, new, warning):
    assert old in text
    path = Path("model.lp" if text.startswith("\\") else "model.mps")
    path.write_text(text.replace(old, new))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        instance = bf.read(path)
    assert [bool(re.search(warning or "^$", str(one.message))) for one in caught] == [True] * bool(warning)
    assert same(optimum(instance), highs_optimum(path))


@pytest.mark.parametrize("sense", ["OBJSENSE\nMAXIMIZE", "OBJSENSE    MAXIMISE", "objsense\n max", "OBJSENS\n Maximum"])
def test_spellings_of_maximising_in_mps(sense):
    assert optimum(read(MPS.replace("ROWS", f"{sense}\nROWS"))) == 19


@pytest.mark.parametrize("sense", ["MAX", "max:", "Maximise", "maximum", "Maximize"])
def test_spellings_of_maximising_in_lp(sense):
    assert (
        optimum(read(LP.replace("Minimize", sense))) == optimum(read(LP[12:].replace("Minimize\n", f"{sense} "))) == 19
    )


def test_pulps_comment():
    with pytest.warns(bf.ReadWarning, match="HiGHS .* would minimise"):
        assert optimum(read("*SENSE:Maximize\n" + MPS)) == 19
    assert optimum(read("*SENSE:Minimize\n" + MPS)) == -28
    with pytest.warns(bf.ReadWarning, match="OBJSENSE counts"):
        assert read("*SENSE:Maximize\nOBJSENSE MIN\n" + MPS).minimize


def test_rows_that_highs_reads_otherwise_or_not_at_all():
    assert optimum(read(LP.replace("a >= 1", "1 <= 2 a <= 4.5"))) == -22
    with pytest.warns(bf.ReadWarning, match="constant on the left of 'room'"):
        assert optimum(read(LP.replace("- 3 c <=", "- 3 c + 1 <="))) == -24
    with pytest.warns(bf.ReadWarning, match="'b' are wider than binary"):
        assert optimum(read(LP.replace("a <= 4", "a <= 4\n b <= 9"))) == -28


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (MPS, "ENDATA\n", "", "without ENDATA"),
        (MPS, "\n    c ", "\n M 'MARKER' 'INTEND'\n    c ", "'c' is continuous.*use HiGHS"),
        (MPS, "a         some", "a         sum ", "line 10: there is no row called 'sum'"),
        (MPS, "a         some", "a         room", "line 10: .*two numbers for one row"),
        (MPS, "-10.0", "  nan", "line 11: 'nan' is not a number"),
        (MPS, "ENDATA", "QUADOBJ\n a a 2\nENDATA", "QUADOBJ states more than linear rows"),
        (MPS, " BV BND", " XX BND", "line 18: .* is no bound"),
        (MPS, "ROWS", "BOUNDS a\nROWS", "line 3: BOUNDS must stand alone"),
        (MPS, "ROWS", "COLUMNS 'INTORG'\nROWS", "line 3: COLUMNS must stand alone"),
        (MPS, " G  some", " G  room", "two rows called 'room'"),
        (LP, "End\n", "", "without End"),
        (LP, "a >= 1", "a >= inf", "'some' must be infinite"),
        (LP, " a c\n", " a\n", "'c' is continuous.*use HiGHS"),
        (LP, "12.5 c", "[ c ^ 2 ] / 2", "line 4: .*only linear rows"),
        (LP, "a >= 1", "a >= b", "line 7: expected a number after >="),
        (LP, "a >= 1", "a >= 2 b", "line 7: expected only a number on the right"),
        (LP, "a >= 1", "1 <= a >= 2", "point the same way"),
        (LP, "a + 2 b", "a 2 b", "line 6: expected \\+"),
        (LP, "End", "SOS\n s1: S1:: a:1 b:2\nEnd", "more than linear rows"),
        (LP, "<= 5", "<= 5;", "lp_solve"),
        (LP.replace("12.5", "-1"), "0 <= c <= 2", "c >= 0", "'c' has an infinite bound"),
    ],
    ids=lambda given: given[:20],
)
def test_mistakes(text, old, new, message):
    assert old in text
    with pytest.raises(bf.ReadError, match=message):
        read(text.replace(old, new))


def test_limits_on_size(monkeypatch):
    zipped = gzip.compress(MPS.encode())
    with pytest.raises(bf.ReadError, match="damaged or cut short"):
        bf.read(io.BytesIO(zipped[:-20]))
    monkeypatch.setattr("bmhs_fast.io.model_parts.MOST_CHARACTERS", 100)
    with pytest.raises(bf.ReadError, match="larger than the limit"):
        read(LP)
    monkeypatch.setattr("bmhs_fast.io.source.MAX_UNZIPPED_BYTES", 100)
    with pytest.raises(bf.ReadError, match="unzips to more than the limit"):
        bf.read(io.BytesIO(zipped))


def test_a_table_whose_first_heading_is_a_keyword():
    assert read("max,name,value,weight\nx,end,3,1\n", capacity=2).names == ("end",)
    assert read("name value weight\nrows 3 1\n", capacity=2).names == ("rows",)


@pytest.mark.parametrize("format", ["mps", "lp"])
@pytest.mark.filterwarnings("ignore::bmhs_fast.ReadWarning")
def test_damaged_files_are_read_or_refused(format):
    """Each has a few words changed, dropped or repeated."""
    odd = [
        "1e999",
        "-inf",
        "1e308",
        "9" * 400,
        "-",
        "{0}",
        "\n",
        "'MARKER'",
        "RANGES\n",
        "é",
        ":",
        "<=",
        "free",
        "0",
        ".",
    ]
    odd += ["-9223372036854775807", "1e-320", "9e18", "FR", "MI", "SC", "\nsemi\n", "\nOBJSENSE\n", "0.1", "*", "²"]
    outcomes = set()
    for seed in range(10 * len(SEEDS)):
        rng, words = Random(seed), re.split(r"(\s+)", MPS if format == "mps" else LP)
        for _ in range(rng.randint(1, 3)):
            words[2 * rng.randrange(len(words) // 2)] = rng.choice(["", rng.choice(words), rng.choice(odd)])
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("error", RuntimeWarning)
                outcomes.add(type(read("".join(words), format=format)))
        except bf.ReadError as error:
            assert isinstance(error.__context__, bf.InputError), f"{seed}: {error}"
            outcomes.add(type(error))
    assert outcomes == {bf.Instance, bf.ReadError}


@pytest.mark.filterwarnings("error")
def test_numbers_near_the_largest_float():
    assert optimum(read(LP.replace("a + 2 b", "1e308 a + 2 b"))) is None
    assert optimum(read(LP.replace("2 b - 3 c", "2 b - 1e308 c").replace("a <= 4", "-inf <= a <= 4"))) == -28
    with pytest.raises(bf.ReadError, match="more than 1e300"):
        read(LP.replace("12.5 c", "1e308 c + 1"))


def with_terms(problem, rng):
    n = len(problem["values"])
    sets = [(rng.choices(range(n), k=rng.randint(1, 3)), rng.randint(-20, 20) / 2) for _ in range(3)]
    soft = bf.Total([rng.randint(-9, 30) / 10 for _ in range(n)], exactly=rng.randint(0, 9) / 4, penalty=1.5)
    terms = [bf.Bonus(sets), soft, bf.Count(at_least=2, penalty=3), bf.Constant(-7.25)]
    return problem | {"rules": problem["rules"] + rng.sample(terms, rng.randint(0, 2))}


def has_short_numbers(problem):
    """Sums of 2**50 are beyond HiGHS, and a file has thirds rounded."""
    try:
        return not re.search(r"\d{15}", str(bf.Instance(**problem).to_dict()))
    except bf.InputError:
        return False


@pytest.mark.parametrize("format", ["mps", "lp"])
@pytest.mark.parametrize("seed", SEEDS)
def test_every_rule_is_written(seed, format):
    rng = Random(seed)
    problems = (with_terms(random_problem(100 * seed + attempt), rng) for attempt in range(100))
    problem = next(filter(has_short_numbers, problems))
    odd = [
        "end",
        "RHS",
        "a b",
        "a_b",
        "1st",
        "e1",
        "info",
        "",
        "x<=y",
        "*",
        "max",
        "value",
        "中文",
        "a\nb",
        "free",
        "st",
    ]
    instance = bf.Instance(**problem, names=rng.choices(odd, k=len(problem["values"])))
    bf.write(instance, f"model.{format}")
    best = optimum(instance)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert same(optimum(bf.read(f"model.{format}")), best)
    assert same(highs_optimum(f"model.{format}"), best)


def test_the_excess_of_floats_is_continuous():
    instance = bf.Instance([5, 4, 3], rules=[bf.Total([math.pi, math.e, 1], at_most=4, penalty=1.4)])
    bf.write(instance, "soft.lp")
    assert same(highs_optimum("soft.lp"), optimum(instance))
    with pytest.raises(bf.ReadError, match="'total_over' is continuous"):
        bf.read("soft.lp")


def test_the_command(bmhs):
    Path("kit.csv").write_text("name,value,weight\ntent,60,10\nrope,100,20\nstove,120,30\n")
    assert bmhs("convert", "kit.csv", "kit.lp", "--capacity", 50, "--conflict", "rope", "stove") == (0, "", "")
    assert bmhs("convert", "kit.lp", "-o", "kit.mps.gz")[0] == 0
    assert "180 (optimal)" in bmhs("solve", "kit.mps.gz")[1]
    assert optimum(read(bmhs("convert", "KP3", "--to", "mps")[1])) == 35
    assert "is the input" in bmhs("convert", "kit.lp", "kit.lp")[2]
    assert "must end in .json, .mps or .lp" in bmhs("convert", "kit.lp", "kit.txt")[2]
    assert bmhs("generate", "knapsacks", "-n", 9, "-o", "made.mps")[0] == 0
    assert optimum(bf.read("made.mps")) == optimum(bf.generate("knapsacks", 9))
