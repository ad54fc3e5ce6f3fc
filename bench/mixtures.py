"""Everyday mixtures of rules, each generated as an integer programme from a random generator."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from milp import Programme
from scipy import sparse

Draw = np.random.Generator


class Builder:
    """Variables are arrays of their numbers, in any shape."""

    def __init__(self, minimize: bool = False) -> None:
        self.sign = -1 if minimize else 1
        self.values: list[Any] = []
        self.upper: list[Any] = []
        self.blocks: list[tuple[Any, Any, Any, Any]] = []
        self.count = 0

    def variables(self, values: Any, upper: Any = 1) -> Any:
        values = np.asarray(values, np.int64)
        self.values.append(values.ravel())
        self.upper.append(np.broadcast_to(upper, values.shape).ravel())
        self.count += values.size
        return np.arange(self.count - values.size, self.count).reshape(values.shape)

    def rows(self, variables: Any, amounts: Any = 1, low: Any = -math.inf, high: Any = math.inf) -> None:
        """One for each line along the last axis."""
        amounts = np.broadcast_to(amounts, variables.shape).reshape(-1, variables.shape[-1])
        limits = [np.broadcast_to(side, variables.shape[:-1]).ravel() for side in (low, high)]
        self.blocks.append((variables.reshape(amounts.shape), amounts, *limits))

    def row(self, variables: Any, amounts: Any = 1, low: float = -math.inf, high: float = math.inf) -> None:
        if np.size(variables):
            self.rows(np.ravel(variables), np.broadcast_to(amounts, np.shape(variables)).ravel(), low, high)

    def conflicts(self, ones: Any, others: Any) -> None:
        self.rows(np.stack(np.broadcast_arrays(ones, others), axis=-1), high=1)

    def requires(self, ones: Any, others: Any) -> None:
        self.rows(np.stack(np.broadcast_arrays(ones, others), axis=-1), [1, -1], high=0)

    def programme(self) -> Programme:
        variables, amounts, low, high = (
            np.concatenate([one.ravel() for one in part]) for part in zip(*self.blocks, strict=True)
        )
        lengths = np.concatenate([np.full(len(block[0]), block[0].shape[1]) for block in self.blocks])
        places = np.repeat(np.arange(len(lengths)), lengths), variables
        matrix = sparse.csr_array((amounts.astype(np.int64), places), (len(lengths), self.count))
        matrix.eliminate_zeros()
        gains = self.sign * np.concatenate(self.values)
        return Programme(gains, np.concatenate(self.upper), matrix, low.astype(float), high.astype(float), self.sign)


def _distances(ones: Any, others: Any) -> Any:
    return np.hypot(*(ones[:, None] - others).transpose(2, 0, 1))


def _beside(*parts: Any) -> Any:
    return np.concatenate([part if part.ndim == 2 else part[:, None] for part in parts], axis=1)


def bookings(draw: Draw) -> Programme:
    """Requests for one room, of which those that overlap conflict, under a budget for cleaning."""
    begin = draw.integers(0, 1500, 700)
    end = begin + draw.integers(5, 70, 700)
    model = Builder()
    taken = model.variables(end - begin + draw.integers(0, 30, 700))
    model.row(taken, draw.integers(1, 100, 700), high=1600)
    model.conflicts(*np.nonzero(np.triu((begin[:, None] < end) & (begin < end[:, None]), 1)))
    return model.programme()


def masts(draw: Draw) -> Programme:
    """Sites that conflict if they are near each other, under a budget."""
    places = draw.random((350, 2))
    costs = draw.integers(10, 100, 350)
    model = Builder()
    built = model.variables(costs + draw.integers(0, 40, 350))
    model.row(built, costs, high=int(costs.sum()) // 6)
    model.conflicts(*np.nonzero(np.triu(_distances(places, places) < 0.09, 1)))
    return model.programme()


def depots(draw: Draw) -> Programme:
    model = Builder(minimize=True)
    serves = model.variables(1000 * _distances(draw.random((60, 2)), draw.random((180, 2))))
    is_open = model.variables(draw.integers(600, 1800, 60))
    model.rows(serves.T, low=1, high=1)
    model.requires(serves, is_open[:, None])
    return model.programme()


def medians(draw: Draw) -> Programme:
    """Ten of a hundred towns serve all, each up to a capacity."""
    places = draw.random((100, 2))
    people = draw.integers(1, 20, 100)
    model = Builder(minimize=True)
    serves = model.variables(100 * _distances(places, places))
    is_open = model.variables(np.zeros(100))
    model.rows(serves.T, low=1, high=1)
    model.rows(serves, people, high=int(people.sum() / 7))
    model.requires(serves, is_open[:, None])
    model.row(is_open, low=10, high=10)
    return model.programme()


def warehouses(draw: Draw) -> Programme:
    """Each customer has one, and their capacities leave little to spare."""
    demands = draw.integers(5, 36, 180)
    capacities = draw.integers(130, 230, 30)
    model = Builder(minimize=True)
    serves = model.variables(400 * _distances(draw.random((30, 2)), draw.random((180, 2))))
    is_open = model.variables(draw.integers(300, 700, 30))
    model.rows(serves.T, low=1, high=1)
    model.rows(serves, demands, high=capacities)
    model.requires(serves, is_open[:, None])
    return model.programme()


def matching(draw: Draw, size: int = 300) -> Programme:
    model = Builder(minimize=True)
    pairs = model.variables(draw.integers(1, 1000, (size, size)))
    model.rows(pairs, low=1, high=1)
    model.rows(pairs.T, low=1, high=1)
    return model.programme()


def referees(draw: Draw) -> Programme:
    """Three for each paper, with a least and a most load in pages."""
    pages = draw.integers(8, 30, 100)
    model = Builder()
    reads = model.variables(100 * draw.random((100, 120)) ** 3)
    model.rows(reads, low=3, high=3)
    model.rows(reads.T, pages, low=8, high=70)
    return model.programme()


def auction(draw: Draw) -> Programme:
    """Bids for bundles of nearby goods, each of which is sold once."""
    bundles = (draw.integers(0, 150, (1000, 1)) + draw.integers(0, 15, (1000, 4))) % 150
    prices = draw.integers(20, 100, 150)
    model = Builder()
    wins = model.variables([prices[np.unique(bundle)].sum() * draw.uniform(0.8, 1.3) for bundle in bundles])
    for good in range(150):
        model.row(wins[(bundles == good).any(axis=1)], high=1)
    return model.programme()


def skills(draw: Draw) -> Programme:
    """The cheapest team in which two people have each skill."""
    model = Builder(minimize=True)
    hired = model.variables(draw.integers(1, 100, 2500))
    for _ in range(250):
        model.row(draw.choice(hired, 50, replace=False), low=2)
    return model.programme()


def coverage(draw: Draw) -> Programme:
    """The most people within reach of the stations that a budget buys."""
    is_near = _distances(draw.random((1500, 2)), draw.random((300, 2))) < 0.08
    model = Builder()
    built = model.variables(np.zeros(300))
    served = model.variables(draw.integers(1, 100, 1500))
    model.row(built, draw.integers(20, 60, 300), high=1100)
    for town, near in zip(served, is_near, strict=True):
        model.row([town, *built[near]], [1] + [-1] * int(near.sum()), high=0)
    return model.programme()


def set_ups(draw: Draw) -> Programme:
    """Products in families, each of which costs money and machine time to set up."""
    hours = draw.integers(10, 100, (2, 40, 30))
    set_up_hours = draw.integers(100, 400, (2, 40))
    model = Builder()
    made = model.variables(hours.sum(axis=0) // 2 + draw.integers(0, 40, (40, 30)))
    is_set_up = model.variables(-draw.integers(100, 500, 40))
    for machine in range(2):
        model.row(_beside(made, is_set_up), _beside(hours[machine], set_up_hours[machine]), high=20_000)
    model.requires(made, is_set_up[:, None])
    return model.programme()


def shifts(draw: Draw) -> Programme:
    """Whole numbers of workers on shifts with a break, for the demand of each half hour of a week."""
    periods = 7 * 48
    starts = np.repeat(np.arange(periods), 3)
    lengths = np.tile([9, 13, 17], periods)
    since = (np.arange(periods)[:, None] - starts) % periods
    model = Builder(minimize=True)
    workers = model.variables(10 * lengths + draw.integers(10, 40, len(starts)), 30)
    demands = 12 + 8 * np.sin(np.arange(periods) * math.pi / 24) + draw.integers(0, 5, periods)
    for is_at_work, demand in zip((since < lengths) & (since != lengths // 2), demands.astype(int), strict=True):
        model.row(workers[is_at_work], low=demand)
    return model.programme()


def rosters(draw: Draw) -> Programme:
    """25 nurses, 14 days and three shifts, with wishes, rest after a night, and at most five days in a row."""
    model = Builder()
    works = model.variables(draw.integers(0, 20, (25, 14, 3)))
    model.rows(works, high=1)
    model.rows(works.transpose(1, 2, 0), low=[6, 6, 4], high=[7, 6, 4])
    model.rows(works.reshape(25, -1), low=8, high=10)
    model.rows(works[:, :, 2], high=4)
    model.conflicts(works[:, :-1, 2:], works[:, 1:, :2])
    for day in range(9):
        model.rows(works[:, day : day + 6].reshape(25, -1), high=5)
    return model.programme()


def timetable(draw: Draw) -> Programme:
    """Exams in twelve slots, apart if they share a student, within the seats."""
    seats = draw.integers(10, 100, 80)
    model = Builder(minimize=True)
    sits = model.variables(draw.integers(0, 50, (80, 12)))
    model.rows(sits, low=1, high=1)
    model.rows(sits.T, seats, high=int(seats.sum() / 10))
    ones, others = np.nonzero(np.triu(draw.random((80, 80)) < 0.12, 1))
    model.conflicts(sits[ones], sits[others])
    return model.programme()


def programme_of_works(draw: Draw) -> Programme:
    """Projects that start in one of eight years, cost for three, and may need another to have started before."""
    costs = draw.integers(5, 50, (70, 3))
    model = Builder()
    starts = model.variables(draw.integers(50, 300, (70, 1)) * 0.9 ** np.arange(8))
    model.rows(starts, high=1)
    for year in range(8):
        ages = np.arange(min(3, year + 1))
        model.row(starts[:, year - ages], costs[:, ages], high=250)
    for later in range(1, 70, 3):
        earlier = draw.integers(later)
        for year in range(8):
            model.row([starts[later, year], *starts[earlier, :year]], [1] + [-1] * year, high=0)
    return model.programme()


def lot_sizes(draw: Draw) -> Programme:
    """Six products over twelve weeks, with set-up costs, stock, and one machine."""
    demands = draw.integers(0, 60, (6, 12))
    model = Builder(minimize=True)
    made = model.variables(np.zeros((6, 12)), 400)
    is_set_up = model.variables(np.repeat(draw.integers(100, 400, (6, 1)), 12, axis=1))
    stock = model.variables(np.repeat(draw.integers(1, 4, (6, 1)), 13, axis=1), [0] + [400] * 12)
    model.rows(np.stack([stock[:, :-1], made, stock[:, 1:]], axis=-1), [1, 1, -1], demands, demands)
    model.rows(np.stack([made, is_set_up], axis=-1), [1, -400], high=0)
    model.rows(made.T, high=360)
    return model.programme()


def freight(draw: Draw) -> Programme:
    """Whole loads from 12 plants to 25 shops, with a fixed charge for each route that is used."""
    demands = draw.integers(5, 20, 25)
    model = Builder(minimize=True)
    loads = model.variables(draw.integers(3, 20, (12, 25)), demands)
    is_used = model.variables(draw.integers(20, 80, (12, 25)))
    model.rows(loads.T, low=demands, high=demands)
    model.rows(loads, high=int(demands.sum() / 10))
    model.rows(np.stack([loads, is_used], axis=-1), np.stack([np.ones(25, int), -demands], axis=-1), high=0)
    return model.programme()


def crews(draw: Draw) -> Programme:
    """Duties of flights that follow each other, so that each flight is in exactly one."""
    steps = draw.integers(1, 12, (4000, 6))
    flights = draw.integers(-10, 120, (4000, 1)) + steps.cumsum(axis=1)
    model = Builder(minimize=True)
    duties = model.variables(200 + 10 * steps.sum(axis=1) + draw.integers(0, 100, 4000))
    alone = model.variables(np.full(120, 600))
    for flight in range(120):
        model.row([alone[flight], *duties[(flights == flight).any(axis=1)]], low=1, high=1)
    return model.programme()


def pit(draw: Draw) -> Programme:
    """Blocks of an open mine, each under three others, with limits on digging and milling."""
    ore = np.maximum(0, draw.normal(0, 30, (25, 120)) + 2 * np.arange(25)[:, None] - 15).astype(int)
    model = Builder()
    dug = model.variables(ore - 12)
    for shift in range(3):
        model.requires(dug[1:, 1:-1], dug[:-1, shift : shift + 118])
    model.row(dug[1:, [0, -1]], high=0)
    model.row(dug, high=1200)
    model.row(dug[ore > 0], high=600)
    return model.programme()


def chain(draw: Draw, size: int = 10_000) -> Programme:
    """Each item requires the one before it, under a budget."""
    costs = draw.integers(1, 100, size)
    model = Builder()
    taken = model.variables(draw.integers(-300, 700, size))
    model.row(taken, costs, high=int(costs.sum()) // 2)
    model.requires(taken[1:], taken[:-1])
    return model.programme()


def alternatives(draw: Draw, size: int = 100_000) -> Programme:
    """Each item requires one of three others, under six budgets. That makes ten entries for each item."""
    costs = draw.integers(1, 100, (6, size))
    model = Builder()
    taken = model.variables(draw.integers(-300, 700, size))
    model.rows(np.tile(taken, (6, 1)), costs, high=costs.sum(axis=1) // 4)
    others = (taken[:, None] + draw.integers(1, size // 3, (size, 3)).cumsum(axis=1)) % size
    model.rows(_beside(taken, others), [1, -1, -1, -1], high=0)
    return model.programme()


def large_cover(draw: Draw, size: int = 100_000) -> Programme:
    model = Builder(minimize=True)
    sets = model.variables(draw.integers(1, 100, size))
    model.rows(sets[draw.integers(1, size // 50, (size // 5, 50)).cumsum(axis=1) * 7919 % size], low=1)
    return model.programme()


def large_packing(draw: Draw, size: int = 100_000) -> Programme:
    """Each of many resources is shared by 50 items."""
    model = Builder()
    taken = model.variables(draw.integers(1, 1000, size))
    users = taken[draw.integers(1, size // 50, (size // 5, 50)).cumsum(axis=1) * 7919 % size]
    model.rows(users, draw.integers(1, 100, users.shape), high=800)
    return model.programme()


MIXTURES: dict[str, Callable[[Draw], Programme]] = {
    kind.__name__.replace("_", " "): kind
    for kind in (
        *(bookings, masts, depots, medians, warehouses, referees, auction, skills, coverage, set_ups),
        *(shifts, rosters, timetable, programme_of_works, lot_sizes, freight, crews, pit),
    )
}
