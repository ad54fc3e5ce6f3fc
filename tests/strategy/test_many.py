"""Billions of copies, thousands of knapsacks and a hundred selections of many items."""

import json
import math
import pickle
from dataclasses import replace

import numpy as np
import pytest

import bmhs_fast as bf
from bmhs_fast._strategy import top


def test_billions_of_copies_are_counts(tmp_path, bmhs):
    instance = bf.Instance([7, 2], [4, 3], knapsacks=[4 * 10**10, 8 * 10**10 + 3], quantity=math.inf)
    result = bf.solve(instance)
    assert result.optimal and result.contents == ({0: 10**10}, {0: 2 * 10**10, 1: 1})
    assert pickle.loads(pickle.dumps(result)) == result and "0 × 20,000,000,000, 1" in result._repr_html_()
    assert bf.solve(instance, initial=result, method="bmhs+", iterations=0).value == result.value
    with pytest.raises(ValueError, match="more than the 1,000,000,000 that knapsacks lists; use contents"):
        _ = result.knapsacks
    bf.write(instance, tmp_path / "many.json")
    status, out, _ = bmhs("solve", tmp_path / "many.json", "--json", "--output", tmp_path / "out.csv")
    written = json.loads(out)
    assert (status, written["format_version"]) == (0, 3) and "knapsacks" not in written
    assert written["contents"] == [[[0, 10**10]], [[0, 2 * 10**10], [1, 1]]]
    assert (tmp_path / "out.csv").read_text().splitlines()[2] == "0,2,20000000000,7,4"
    assert "0 × 20,000,000,000, 1" in bmhs("solve", tmp_path / "many.json")[1]


def test_a_copy_of_a_result_keeps_its_knapsacks():
    result = bf.solve([3, 2], [2, 1], knapsacks=[4, 0, 1], quantity=2)
    assert replace(result, runtime=0).contents == result.contents == ({0: 2}, {}, {1: 1})
    with pytest.raises(ValueError, match="for 2 items and 3 knapsacks"):
        bf.solve([3, 2], [2, 1], knapsacks=[4, 1], initial=result)


@pytest.mark.parametrize(("rows", "kind", "gap"), [(1, int, 0), (1, float, 1e-3), (2, int, 0.03)])
def test_thousands_of_knapsacks(rows, kind, gap):
    rng = np.random.default_rng(4)
    values, weights = rng.integers(1, 100, 40_000), rng.uniform(1, 100, (rows, 40_000)).astype(kind)
    result = bf.solve(values, weights, knapsacks=[[400] * rows] * 2000)
    assert result.gap <= gap and result.value == values[np.concatenate(result.knapsacks)].sum()
    assert max(weights[:, items].sum(axis=1).max() for items in result.knapsacks) <= 400 + 1e-7
    assert result.counts.max() == 1


def test_a_function_on_too_many_places_is_refused():
    with pytest.raises(ValueError, match="limited to 2,000,000"):
        bf.solve(np.count_nonzero, np.ones(5000, int), knapsacks=[2] * 500)


def test_the_core_holds_the_same_k_best_as_all_items(monkeypatch):
    values, weights = np.random.default_rng(5).integers(1, 10**5, (2, 1500))
    instance = bf.Instance(values, weights, weights.sum() // 2)
    results = bf.top(instance, 12)
    monkeypatch.setattr(top, "_CORE_GAIN", 10**6)
    assert [(one.value, True) for one in bf.top(instance, 12)] == [(one.value, one.optimal) for one in results]
