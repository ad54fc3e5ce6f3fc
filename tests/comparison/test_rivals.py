"""Each comparison algorithm's own operators."""

import math
from dataclasses import asdict

import numpy as np
import pytest
from oracles import kernel, roomy, z_scores
from scipy import stats

import bmhs_fast as bf
from bmhs_fast._comparison.abhs import Abhs
from bmhs_fast._comparison.crog import Crog
from bmhs_fast._comparison.dbpso import Dbpso
from bmhs_fast._comparison.hqea import Hqea
from bmhs_fast._comparison.hs import Hs
from bmhs_fast._comparison.lhs import Lhs
from bmhs_fast._comparison.nghs import Nghs

N = 20_000


def started(kind, method, instance=None, budget=1000):
    """A kernel with its first population, and no iteration done."""
    search = kernel(kind, instance or roomy(N), method, budget=budget)
    search.populate()
    return search


def is_uniform(sample, low=0, high=1):
    return stats.kstest(sample, "uniform", (low, high - low)).pvalue > 1e-3


def happens(events, chance):
    return abs(z_scores(events.sum(), events.size, chance)) < 4


@pytest.mark.parametrize(
    ("method", "table_1"),
    [
        (bf.HS(), {"hms": 5, "hmcr": 0.9, "par": 0.33, "bw": 1}),
        (bf.ABHS(), {"hms": 30, "par": 0.2, "c": 15, "ngc": 20}),
        (bf.DBPSO(), {"population": 30, "c1": 2, "c2": 2, "chi": 0.8, "v_max": 6}),
        (bf.CROG(), {"population": 20, "ke_loss_rate": 0.8, "initial_ke": 100, "mole_coll": 0.2, "buffer": 0}),
        (bf.LHS(), {"hms": 5, "par_min": 0.01, "par_max": 0.99, "bw": 0.001, "learning": 1.5}),
        (bf.HQEA(), {"alpha": 1, "beta": 3, "rho": 0.9, "population": 60, "q": 10}),
        (bf.NGHS(), {"hms": None, "pm": None}),
    ],
)
def test_defaults_and_small_optima(method, table_1):
    assert table_1.items() <= asdict(method).items()
    assert method.reconstruction == ("reconstruction" in type(method).__doc__) == (method.name in ("lhs", "hqea"))
    for instance in map(bf.load, ("KP1", "KP3", "KP7", "KP9")):
        assert bf.solve(instance, method=method, seed=1).value == instance.optimum
    tight = bf.generate("uncorrelated", 500, tightness=0.01)
    assert 0 < bf.solve(tight, method=method, seed=1, iterations=5).weight <= tight.capacity


def test_hs_recalls_adjusts_and_randomises():
    search = started(Hs, bf.HS(hms=4, hmcr=0.8, par=0.25, bw=0.001))
    memory = search.state[0]
    search.advance()
    offsets = search.state[1] - memory
    for member in offsets:
        assert happens(member == 0, 0.8 * 0.75 / 4)
    nearest = offsets[np.abs(offsets).argmin(axis=0), np.arange(N)]
    adjusted, fresh = (nearest != 0) & (np.abs(nearest) <= 0.001), np.abs(nearest) > 0.001
    assert happens(adjusted, 0.8 * 0.25) and is_uniform(nearest[adjusted], -0.001, 0.001)
    assert happens(fresh, 0.2) and is_uniform(search.state[1][fresh])
    assert np.array_equal(search.candidate, search.state[1] >= 0.5)


def test_nghs_moves_the_worst_towards_its_mirror_image():
    search = started(Nghs, bf.NGHS(pm=0))
    memory, _, best, worst = search.state
    assert len(memory) == 30 and len(started(Nghs, bf.NGHS(), roomy(20)).state[0]) == 5
    search.advance()
    way = np.clip(2 * memory[best] - memory[worst], 0, 1) - memory[worst]
    assert is_uniform(((search.state[1] - memory[worst]) / way)[np.abs(way) > 0.01])


def test_nghs_mutates_and_always_replaces():
    instance, mutations, setbacks = roomy(50), [], 0
    search = started(Nghs, bf.NGHS(hms=1), instance)
    for _ in range(2000):
        before = search.state[0][0]
        search.advance()
        after = search.state[0][0]
        mutations.append(after != before)
        setbacks += instance.values @ (after >= 0.5) < instance.values @ (before >= 0.5)
    assert happens(np.array(mutations), 2 / 50) and setbacks > 100


def test_abhs_draws_each_bit_by_its_three_rules():
    instance = roomy(100)
    search = started(Abhs, bf.ABHS(ngc=5000), instance, budget=10_000)
    for generation in range(2):
        members, best, _ = search.state
        assert instance.values @ best == (members @ instance.values).max()
        hits = sum((search.advance(), search.candidate.astype(int))[1] for _ in range(5000))
        hmcr = 1 - 15 / 100 + 4 / 100 + math.log(100) / 100 * generation / 2
        chances = (1 - hmcr) / 2 + hmcr * (0.2 * best + 0.8 * members.mean(axis=0))
        assert search.hmcr == pytest.approx(hmcr) and np.abs(z_scores(hits, 5000, chances)).max() < 4.5


def test_abhs_keeps_the_best_of_old_and_new():
    instance = roomy(60)
    search = started(Abhs, bf.ABHS(), instance)
    values = list(search.state[0] @ instance.values)
    values += [(search.advance(), instance.values @ search.candidate)[1] for _ in range(20)]
    assert sorted(search.state[0] @ instance.values) == sorted(values)[-30:]


def test_dbpso_velocities_and_sigmoid():
    search = started(Dbpso, bf.DBPSO(c1=1, c2=3))
    velocity, position, _, leader = search.state
    assert leader != 0 and is_uniform(velocity[0], -6, 6)
    search.advance()
    new_velocity, new_position, _, _ = search.state
    towards = position[leader].astype(int) - position[0]
    pull, free = new_velocity[0] / 0.8 - velocity[0], np.abs(velocity[0]) < 4
    assert np.abs(pull[towards == 0]).max() < 1e-5 and np.abs(new_velocity).max() <= 6
    assert is_uniform((pull * towards)[(towards != 0) & free], 0, 3)
    chances = 1 / (1 + np.exp(-new_velocity[0]))
    for part in np.array_split(np.argsort(chances), 10):
        assert happens(new_position[0][part], chances[part].mean())


def test_crog_repair_drops_at_random_and_adds_by_ratio():
    search = started(Crog, bf.CROG(), bf.Instance([1, 12, 9, 4, 10], [2, 3, 3, 2, 6], 8))
    assert search.repaired(np.zeros(5, bool)).tolist() == [False, True, True, True, False]
    outcomes = {tuple(np.flatnonzero(search.repaired(np.ones(5, bool)))) for _ in range(300)}
    assert outcomes == {(1, 2, 3), (0, 1, 2), (0, 1, 3), (0, 2, 3), (0, 4), (3, 4)}


def test_crog_conserves_energy_through_all_four_reactions():
    method = bf.CROG(population=6, alpha=5, beta=300, initial_ke=500, buffer=3000, mole_coll=0.3)
    search = started(Crog, method, bf.load("KP2"), budget=10**6)
    energy, sizes = search.total_energy, []
    for _ in range(5000):
        search.advance()
        assert search.total_energy == pytest.approx(energy) and search.buffer >= 0
        sizes.append(search.count)
    assert set(np.diff(sizes)) == {-1, 0, 1} and min(search.reactions) > 20
    assert search.iteration == np.dot(search.reactions, [1, 2, 2, 1])


def test_lhs_learns_from_the_best():
    search = started(Lhs, bf.LHS(hms=2, bw=0))
    memory, _, best, worst = search.state
    search.advance()
    position, way = search.state[1], memory[best] - memory[worst]
    assert happens(position == memory[best], 0.5)
    unclipped = (np.abs(memory[worst] + 1.5 * way - 0.5) < 0.5) & (np.abs(way) > 0.05) & (position != memory[best])
    assert is_uniform(((position - memory[worst]) / way)[unclipped], 0, 1.5)


def test_lhs_adjusts_by_equation_7_and_adapts_its_hmcr():
    search = started(Lhs, bf.LHS(hms=1), budget=40)
    changes = set()
    for k in range(1, 41):
        before, randomness = search.state[0][0], search.randomness
        search.advance()
        moved = np.abs(search.state[1] - before)
        assert happens((moved > 0) & (moved <= 0.00101), 0.01 * 99 ** ((k * k - 1) / (40 * 40 - 1)) * 0.9995)
        accepted = np.array_equal(search.state[0][0], search.state[1])
        assert search.randomness == pytest.approx(2 / N if accepted else randomness * 1.02)
        changes.add(accepted)
    assert changes == {True, False}


def test_hqea_rotates_then_hands_over_to_ants():
    instance = bf.load("KP12")
    search = started(Hqea, bf.HQEA(), instance, budget=240)
    best = search.selection
    search.advance()
    assert search.best_value == instance.values @ best > instance.values @ search.candidate
    turns = (best.astype(int) - search.candidate) * 0.01 * np.pi
    assert search.state[0][0] == pytest.approx(np.sin(np.pi / 4 + turns) ** 2, abs=1e-6)

    search.advance(119)
    learned, best = search.state[0].mean(axis=0), search.selection
    assert search.ants == 0
    search.advance()
    _, pheromone, chances = search.state
    deposit = 10 * (instance.values @ best) / instance.values.sum()
    assert search.ants == 1 and pheromone[1] == pytest.approx(0.9 * 100 * learned + deposit * best, rel=1e-5)
    ratios = instance.values / instance.weights
    odds = pheromone[1] / pheromone[0] * (ratios / np.sort(ratios)[::-1][250]) ** 3
    assert chances == pytest.approx(odds / (1 + odds), rel=1e-5)
