"""The forms of a result."""

import json
import pickle
from fractions import Fraction

import numpy as np
import pytest

import bmhs_fast as bf

HARD = bf.generate("chu-beasley", 150, constraints=20, seed=1)


@pytest.mark.parametrize("instance", [bf.load("KP5"), HARD, bf.Instance([Fraction(1, 2)], [1], 1)])
def test_results_pickle_print_and_become_json(instance):
    result = bf.solve(instance, iterations=None if instance.m == 1 else 100)
    assert pickle.loads(pickle.dumps(result)) == result
    stored = json.loads(json.dumps(result.to_dict()))
    assert stored["format_version"] == 1 and stored["value"] == result.value
    assert stored["items"] == np.flatnonzero(stored["x"]).tolist()
    assert f"value={result.value}" in repr(result) and len(repr(result)) < 400
    assert result.gap == pytest.approx(float((result.bound - result.value) / result.bound))


@pytest.mark.parametrize("options", [{}, {"method": "bmhs"}])
def test_a_result_in_a_notebook(options):
    kit = bf.Instance([3] * 30, [1] * 30, 29, ["<script>&"] * 30, constraint_names=["<kg>"])
    page = pickle.loads(pickle.dumps(bf.solve(kit, **options)))._repr_html_()
    assert page.startswith("<table") and "<script>" not in page and "<kg>" not in page
    assert page.count("&lt;script&gt;&amp;") == 20 and "&lt;kg&gt;" in page and " more" in page
    assert "1, 2" in bf.solve([60, 100, 120], [10, 20, 30], 50)._repr_html_()
