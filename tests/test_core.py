"""The compiled BMHS is the paper's algorithm: each operator against its closed form, and whole runs against
the reference. Each statistical test is also shown a changed algorithm, which it must reject."""

import math
from random import Random

import numpy as np
import pytest
from oracles import kernel, roomy, z_scores
from scipy import stats

import bmhs_fast as bf
from bmhs_fast import reference
from bmhs_fast._comparison.stepwise import Stepwise
from bmhs_fast.methods import SCHEDULES


def closed_form(members, best, hmcr, par, coin_share=0.5):
    adjusted = coin_share / 2 + (1 - coin_share) * best
    return (1 - hmcr) / 2 + hmcr * (par * adjusted + (1 - par) * members.mean(axis=0))


def loaded(method, n=200, budget=1000, instance=None):
    instance = instance or roomy(n)
    members = np.random.default_rng(1).random((method.hms, instance.n)) < np.linspace(-0.2, 1.2, instance.n)
    core = kernel(Stepwise, instance, method, budget=budget)
    core.load_memory(members)
    return core, members, members[np.argmax(members @ instance.values)]


def fits(hits, trials, chances):
    """Whether the frequencies pass a chi-squared test, item by item and pooled by class."""
    classes, which, sizes = np.unique(chances, return_inverse=True, return_counts=True)
    scores = (z_scores(hits, trials, chances), z_scores(np.bincount(which, hits), trials * sizes, classes))
    return all(stats.chi2.sf((z**2).sum(), len(z)) > 1e-4 for z in scores)


@pytest.mark.parametrize(
    ("method", "k"),
    [(bf.BMHS(), 1), (bf.BMHS(), 902), (bf.BMHS(hms=1), 500), (bf.BMHS(hms=300, hmcr=0.7, schedule="eq5"), 3)],
)
def test_bit_frequencies_of_the_core(method, k):
    core, members, best = loaded(method)
    par, trials = reference.pitch_adjustment_rate(method, k, 1000), 15_000
    hits = sum(core.improvised(k).astype(int) for _ in range(trials))
    assert fits(hits, trials, closed_form(members, best, method.hmcr, par))
    assert not fits(hits, trials, closed_form(members, best, method.hmcr, par, coin_share=0.45))


def test_bit_frequencies_of_the_reference():
    _, members, best = loaded(bf.BMHS())
    rng, trials = Random(1), 4000
    hits = np.sum([reference.improvise(members.tolist(), best.tolist(), 0.99, 0.3, rng) for _ in range(trials)], 0)
    assert fits(hits, trials, closed_form(members, best, 0.99, 0.3))
    assert not fits(hits, trials, closed_form(members, best, 0.99, 0.3, coin_share=0.45))


def test_bits_are_independent():
    core, _, _ = loaded(bf.BMHS(), n=130)
    harmonies = np.array([core.improvised(1) for _ in range(10_000)])
    in_one, across_two = np.corrcoef(harmonies.T), np.corrcoef(harmonies[1:].T, harmonies[:-1].T)[:130, 130:]
    assert np.abs(in_one - np.eye(130)).max() < 0.055 and np.abs(across_two).max() < 0.055


def test_rare_flips_have_their_true_chance():
    method = bf.BMHS(hms=1, hmcr=0.99999, par_min=0, par_max=0)
    core, (member,), _ = loaded(method, n=500_000)
    flips = sum((core.improvised(1) != member).astype(np.int32) for _ in range(400))
    for side in (member, ~member):
        assert abs(z_scores(flips[side].sum(), 400 * side.sum(), 5e-6)) < 3.5


def test_certain_bits_never_flip():
    core, (member,), _ = loaded(bf.BMHS(hms=1, hmcr=1, par_min=0, par_max=0), n=10_000)
    assert all((core.improvised(1) == member).all() for _ in range(200))


@pytest.mark.parametrize("top", [3, 1000, 10**15])
def test_the_screen_rejects_exactly_the_hopeless(top):
    values = np.random.default_rng(2).integers(1, top, 100)
    instance = bf.Instance(values, np.ones(100, int), 99)
    outcomes = set()
    for seed in range(300):
        free, screened = (kernel(Stepwise, instance, bf.BMHS(), seed=seed, budget=0) for _ in range(2))
        for core in (free.core, screened.core):
            core.run()
            core.advance(40)
        harmony, worst = free.improvised(1), int((free.members @ values).min())
        outcomes.add(better := values @ harmony > worst)
        assert np.array_equal(screened.improvised(1, worst), harmony if better else None)
    assert outcomes == {True, False}


@pytest.mark.parametrize("selected", [12, 600])  # found by listing, and by drawing
def test_repair_is_uniform(selected):
    n, trials, rng = 640, 4000, Random(1)
    instance = bf.Instance(np.arange(1, n + 1), np.ones(n, int), selected - 5)
    x = np.zeros(n, bool)
    x[np.random.default_rng(0).choice(n, selected, replace=False)] = True
    core = kernel(Stepwise, instance, bf.BMHS())

    class Skewed(Random):
        def random(self):
            return super().random() ** 1.3

    def uniform(repair):
        repaired = np.array([repair() for _ in range(trials)])
        assert (repaired.sum(axis=1) == selected - 5).all() and not repaired[:, ~x].any()
        return fits(trials - repaired[:, x].sum(axis=0), trials, np.full(selected, 5 / selected))

    skewed = Skewed(1)
    assert uniform(lambda: core.repaired(x))
    assert uniform(lambda: reference.repair(x.tolist(), [[1] * n], [selected - 5], rng))
    assert not uniform(lambda: reference.repair(x.tolist(), [[1] * n], [selected - 5], skewed))


def test_only_a_strictly_better_harmony_replaces_the_worst():
    core = kernel(Stepwise, bf.Instance([1, 1, 2, 4], [1] * 4, 3), bf.BMHS(hms=2))
    worst, best, equal = np.eye(4, dtype=bool)[[0, 3, 1]]
    core.load_memory([best, worst])
    core.offer(equal)
    assert np.array_equal(core.members, [best, worst])
    core.offer(best)
    assert np.array_equal(core.members, [best, best])


@pytest.mark.parametrize("schedule", SCHEDULES)
def test_schedules_are_the_papers_equations(schedule):
    low, high, last = 0.01, 0.3, 1000
    rate = math.log(high / low)
    equation = {
        "eq3": lambda k: low + (high - low) / last * k,
        "eq4": lambda k: low + (high - low) / (last - 1) * (k - 1),
        "eq5": lambda k: high - (high - low) / last * k,
        "eq6": lambda k: low + (high - low) * math.exp(-k / last),
        "eq7": lambda k: low * math.exp(-rate / (last**2 - 1)) * math.exp(rate / (last**2 - 1) * k**2),
        "eq8": lambda k: low * math.exp(k / last * rate),
        "eq9": lambda k: 0.3 if k < last / 2 else low * math.exp(rate / (last - 1) * (k - 1)),
        "eq9-falling": lambda k: 0.3 if k < last / 2 else high * math.exp(-rate / (last - 1) * (k - 1)),
    }[schedule]
    method = bf.BMHS(schedule=schedule)
    core = kernel(Stepwise, roomy(5), method, budget=last)
    for k in (1, 2, 499, 500, 501, 1000):
        assert core.par_of(k) == pytest.approx(equation(k))
        assert reference.pitch_adjustment_rate(method, k, last) == pytest.approx(equation(k))


@pytest.mark.parametrize(
    "instance",
    [
        bf.generate("paper", 40, seed=1),
        bf.generate("uncorrelated", 40, seed=2, tightness=0.04),  # some items do not fit alone
        bf.generate("chu-beasley", 40, seed=3, constraints=3, tightness=0.3),
    ],
    ids=["loose", "tight", "several"],
)
def test_final_values_have_the_references_distribution(instance):
    def finals(solve, runs, method="bmhs"):
        return [solve(instance, method=method, seed=seed, iterations=120).value for seed in range(runs)]

    expected = finals(reference.solve, 250)
    assert stats.ks_2samp(finals(bf.solve, 500), expected).pvalue > 0.001
    assert stats.ks_2samp(finals(bf.solve, 500, bf.BMHS(hmcr=0.6)), expected).pvalue < 0.001


@pytest.mark.parametrize("name", [f"KP{number}" for number in range(1, 11)])
def test_the_papers_table_2(name):
    instance = bf.load(name)
    results = [bf.solve(instance, method="bmhs", seed=seed) for seed in range(50)]
    assert {(result.value, result.iterations) for result in results} == {(instance.optimum, 50_000)}


def test_the_bound_is_the_linear_relaxation():
    assert bf.solve([60, 100, 120], [10, 20, 30], 50, method="bmhs", iterations=0).bound == 240
    assert reference.solve([10, 10], [[2, 1], [1, 2]], [2, 2], iterations=0).bound == 10  # 13.3, in tens


def test_the_reference_stops_like_the_core():
    instance = bf.load("KP11")
    assert reference.solve(instance, iterations=9).iterations == 9
    assert reference.solve(instance, time_limit=0.02).stop_reason == "time_limit"
    assert reference.solve(instance, target=5000).stop_reason == "target"
    assert reference.solve(instance, callback=lambda _: True).stop_reason == "callback"
    assert reference.solve(instance, iterations=1, initial=bf.solve(instance)).value == instance.optimum
    with pytest.raises(ValueError, match="only the method 'bmhs'"):
        reference.solve(instance, method="exact")
