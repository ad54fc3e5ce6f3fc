"""What a person is told when no selection keeps the rules."""

import math
import pickle
from itertools import pairwise

import pytest
from general import all_selections, random_problem

import bmhs_fast as bf
from bmhs_fast._call.limits import bounded_rows

NAMES = [f"p{number}" for number in range(40)]
CHAIN = bf.Requires([(later, earlier) for earlier, later in pairwise(NAMES)], name="order")


def refusal(*rules, capacity=(900, 900)):
    costs = [[10] * 40, [35, 400, 500] + [0] * 37]
    with pytest.raises(bf.Infeasible) as caught:
        bf.solve(bf.Instance([1] * 40, costs, capacity, NAMES, rules=rules, constraint_names=["2026", "2027"]))
    return caught.value


def test_only_the_rows_at_odds_are_named():
    error = refusal(bf.Conflicts([("p38", "p39")]), bf.Include(["p2"]), CHAIN, bf.Count(at_most=1, penalty=1))
    assert str(error) == (
        "no selection can keep Include (p2), Requires 'order' (p1 needs p0, p2 needs p1) and the capacity of 2027 "
        "together; 2027 needs 35 more (935 instead of 900)"
    )
    assert error.rules == (bf.Include(["p2"]), CHAIN)
    assert pickle.loads(pickle.dumps(error)).easings == {"2027": 935}


def test_the_smallest_easing_comes_first():
    ward = bf.Groups(["north"] * 30 + ["south"] * 10, at_least={"north": 5, "south": 1}, name="ward")
    assert str(refusal(ward, capacity=(45, 900))).startswith(
        "no selection can keep Groups 'ward' (north at least 5) and the capacity of 2026 together; 2026 needs 15 more"
    )
    assert refusal(ward, capacity=(45, 900)).easings == {"2026": 60, "ward, north": 3}


def test_no_easing_is_offered_that_would_not_do():
    error = refusal(bf.Include(["p0", "p1", "p2"]), capacity=(20, 900))
    assert error.easings == {} and ";" not in str(error)
    assert "Conflicts (p1 with p2)" in str(refusal(bf.Include(NAMES[1:9]), bf.Conflicts([(0, 1), (1, 2)])))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("seed", range(0, 2000, 200))
def test_each_easing_is_enough_and_no_less_would_be(seed):
    checked = 0
    for problem in map(random_problem, range(seed, seed + 200)):
        if math.inf in problem.get("quantity", ()) or len(problem["values"]) > 5:
            continue
        instance = bf.Instance(**problem)
        try:
            bf.solve(instance)
        except bf.Infeasible as error:
            assert not all_selections(problem | {"rules": error.rules})
            for row in (row for row in bounded_rows(instance) if row.name in error.easings):
                enough = error.easings[row.name]
                for share, fits in ((1, True), (0.999, False)):
                    old = row.high if enough > row.high else row.low
                    new = enough if share == 1 else float(old) + share * (float(enough) - float(old))
                    limits = (row.low, new) if enough > row.high else (new, row.high)
                    assert bool(all_selections(problem | row.changed(instance, *limits))) == fits
                checked += 1
    assert checked
