"""Files of numbers that could have more than one layout, and the prose around them."""

import io

import numpy as np
import pytest
from oracles import brute_force

import bmhs_fast as bf

pytestmark = pytest.mark.filterwarnings("error")

TOY = bf.Instance([80, 65, 50, 45, 20], [[6, 4, 3, 2, 5], [2, 5, 4, 3, 1]], [11, 9])
SAC = "2 5\n80 65 50 45 20\n11 9\n6 4 3 2 5\n2 5 4 3 1\n\n175\n"
RULE = " +++++++++++\n"


def read(text, **options):
    return bf.read_all(io.StringIO(text), **options)


def wrapped(numbers, width):
    return "".join(" ".join(map(str, numbers[at : at + width])) + "\n" for at in range(0, len(numbers), width))


@pytest.mark.parametrize(
    "text",
    [
        SAC,
        SAC.replace("\n", " "),
        f"A problem follows, with values and weights.\n\n{RULE}\n problem TOY.DAT\n\n{RULE}{SAC}",
        f"Contributed in 1994, by a reader.\n{SAC}",
        SAC.replace("2 5\n8", "2 5 // 2 knapsacks, 5 objects\n8").replace("175", "175 // the optimum"),
        f"problem TOY\n{SAC}{RULE}That is all.\n",
    ],
)
def test_sac94_is_not_taken_for_or_library(text):
    (instance,) = read(text)
    assert instance == TOY and instance.optimum == bf.solve(instance).value == 175


def test_a_collection_with_prose_and_an_example():
    example = "EXAMPLE\n1 2 // sizes\n5 6\n3\n2 2\n6\n"
    second = SAC.replace("11 9", "6 9").replace("175", "110")
    text = f"Two problems.\n{RULE}{example}{RULE} problem A.DAT\n{RULE}{SAC}{RULE} problem B.DAT\n{RULE}{second}"
    found = read(text)
    assert [(one.name, one.optimum, bf.solve(one).value) for one in found] == [("A.DAT", 175, 175), ("B.DAT", 110, 110)]
    assert read(text, format="sac94") == read(SAC + second) == found
    with pytest.raises(bf.ReadError, match=r"line 16: the file ends too soon"):
        read(text.replace("\n175\n", "\n"))
    with pytest.raises(bf.ReadError, match="line 13: 'x'"):
        read(text.replace("65", "x", 1))
    with pytest.raises(bf.ReadError, match=r"'\+\+\+"):
        read(text.replace("problem B.DAT", "prblem B.DAT"))


@pytest.mark.filterwarnings("ignore:.*lines suggest")
@pytest.mark.parametrize("seed", range(40))
def test_no_layout_is_ever_taken_for_another(seed):
    """Tiny problems, where the counts coincide most, with lines broken properly and at every width."""
    rng = np.random.default_rng(seed)
    n, m = int(rng.integers(1, 6)), int(rng.integers(1, 4))
    values, weights = rng.integers(1, 30, n).tolist(), rng.integers(1, 9, (m, n)).tolist()
    capacities = [max(max(row), sum(row) // 2) for row in weights]
    optimum = int(brute_force(values, weights, capacities))
    pairs = list(zip(values, weights[0], strict=True))
    files = {
        "orlib": [[n, m, optimum * (seed % 2)], values, *weights, capacities],
        "counted": [[1], [n, m, optimum * (seed % 2)], values, *weights, capacities],
        "sac94": [[m, n], values, capacities, *weights, [optimum]],
    }
    if m == 1:
        files["pisinger"], files["capacity-first"] = [[n, *capacities], *pairs], [[*capacities, n], *pairs]
        files["jooken"] = [[n], *((k + seed % 2, *pair) for k, pair in enumerate(pairs)), capacities]
    expected = [bf.Instance(values, weights, capacities)]
    for name, lines in files.items():
        text = "".join(wrapped(line, 99) for line in lines)
        assert read(text) == read(text, format=name.replace("counted", "orlib")) == expected
        for width in (1, 4, 99) if name in ("orlib", "sac94") and seed % 2 else ():
            try:
                assert read(wrapped(text.split(), width)) == expected
            except bf.ReadError as error:
                assert "--format" in str(error)


@pytest.mark.parametrize(
    ("text", "formats"),
    [
        ("2 3\n5 2\n4 2\n1 0\n", ["pisinger", "capacity-first"]),  # is the last line an item, or the solution?
        ("2 2 0 5 5 5 1 1 1 1 5", ["orlib", "sac94"]),
    ],
)
def test_without_evidence_it_names_the_option(text, formats):
    with pytest.raises(bf.ReadError, match=f"--format {' or '.join(formats)}"):
        read(text)
    assert read(text, format=formats[0]) != read(text, format=formats[1])


def test_evidence_at_odds_is_said():
    with pytest.warns(bf.ReadWarning, match="lines suggest the sac94 .* read as orlib"):
        read("4 2\n0 60\n100 120\n7 10\n20 30\n45 3\n2 2\n1 50\n5\n")


def test_the_number_of_lines_shows_a_capacity_first_header():
    for header in ("10 4\n", "10\n4\n", "4 10\n"):
        assert bf.solve(read(header + "8 4\n6 3\n5 5\n4 3\n")[0]).value == 18
    assert read("2 2\n3 1\n4 2\n") == [bf.Instance([3, 4], [1, 2], 2)]
