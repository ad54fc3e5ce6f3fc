"""Every keyword of `pack` and `balance` in combination, for values and for bounds."""

import math
import os
from random import Random

import pytest
from engines import leave_out
from packings import best_balance, best_packing, checked_balance, checked_packing, random_balancing, random_packing

import bmhs_fast as bf

BATCHES = range(int(os.environ.get("PROPERTY_EXAMPLES", 100)) // 5)
# So that each of the others has to find the packing, or the bound, now and then.
LEFT_OUT = [
    (),
    ("best fill", "repacking", "levelling"),
    ("stock relaxation", "each family", "best fill"),
    ("repacking", "stock relaxation"),
]
IMPOSSIBLE = "can go into no bin|is larger than"


def seeds(batch):
    return range(40 * batch, 40 * batch + 40)


def is_near(found, wanted):
    return abs(float(found) - float(wanted)) <= 1e-12 * abs(float(wanted))


@pytest.mark.parametrize("batch", BATCHES)
def test_pack(batch, monkeypatch):
    leave_out(monkeypatch, *LEFT_OUT[batch % len(LEFT_OUT)])
    for seed in seeds(batch):
        problem = random_packing(Random(seed))
        if (best := best_packing(problem)) is None:
            with pytest.raises((ValueError, bf.Infeasible), match=f"{IMPOSSIBLE}|stock runs out"):
                bf.pack(**problem, seed=seed)
            continue
        result = bf.pack(**problem, seed=seed)
        cost, leftover = checked_packing(problem, result)
        assert cost == best[0] and is_near(result.value, cost) and result.optimal, seed
        assert leftover == -best[1] or not problem.get("prefer_offcut"), seed


@pytest.mark.parametrize("batch", BATCHES)
def test_balance(batch, monkeypatch):
    leave_out(monkeypatch, *LEFT_OUT[batch % len(LEFT_OUT)])
    for seed in seeds(batch):
        problem = random_balancing(Random(seed))
        if (best := best_balance(problem)) == math.inf:
            with pytest.raises((ValueError, bf.Infeasible), match=f"{IMPOSSIBLE}|no way|no place|there are only"):
                bf.balance(**problem, seed=seed)
            continue
        result = bf.balance(**problem, seed=seed)
        assert checked_balance(problem, result) == best and is_near(result.value, best) and result.optimal, seed


@pytest.mark.parametrize("batch", BATCHES)
@pytest.mark.parametrize("has_time", [False, True])
def test_bounds_are_true_without_the_last_proof(batch, has_time, monkeypatch):
    """A run that stops early may have no packing, but must not say that there is none."""
    leave_out(monkeypatch, "pattern enumeration")
    for seed in seeds(batch)[:: 4 if has_time else 1]:
        packing, balancing = random_packing(Random(-seed)), random_balancing(Random(-seed))
        for call, problem, best in [
            (bf.pack, packing, (best_packing(packing) or [math.inf])[0]),
            (bf.balance, balancing, best_balance(balancing)),
        ]:
            try:
                result = call(**problem, seed=seed, time_limit=0.01 if has_time else 0)
            except (ValueError, bf.Infeasible):
                assert best == math.inf, seed
            except bf.NoSelection as error:
                assert error.stop_reason in ("time_limit", "work_limit"), seed
            else:
                value = checked_packing(problem, result)[0] if call is bf.pack else checked_balance(problem, result)
                assert is_near(result.value, value) and float(result.bound) <= float(best) * (1 + 1e-12), seed
                assert value == best or not result.optimal, seed
