"""No step of presolve changes the best value, and those that a listing could use lose no selection."""

import numpy as np
import pytest
from graphs import BATCHES
from models import best_value, model_of, run_on, selections, simplified_models, watch

from bmhs_fast._model.model import NO_LOW
from bmhs_fast._presolve import steps
from bmhs_fast._presolve.cliques import with_maximal_cliques
from bmhs_fast._presolve.dominated_rows import without_dominated_rows
from bmhs_fast._presolve.form import Form
from bmhs_fast._presolve.probing import Probing


def applied(step, model):
    return step(Form.of(model), run_on(model))


@pytest.mark.parametrize("step", [*steps.STEPS, steps.presolved])
@pytest.mark.parametrize("batch", BATCHES)
def test_a_best_selection_stays_and_every_one_lifts(step, batch):
    changed = 0
    for model in simplified_models(batch, 200):
        form = applied(step, model)
        if form is None:
            assert best_value(model) == -1
            continue
        for x in selections(form.model)[:: 1 + model.n // 4]:
            whole = form.lift(x)
            assert model.fits(whole) and model.value_of(whole) == form.offset + int(x @ form.model.values)
            assert (form.project(whole) == x).all()
        values = selections(form.model) @ form.model.values
        assert max((form.offset + int(one) for one in values), default=-1) == best_value(model)
        changed += form.model is not model
    assert changed


@pytest.mark.parametrize("step", [with_maximal_cliques, without_dominated_rows])
@pytest.mark.parametrize("batch", BATCHES)
def test_steps_on_rows_keep_every_selection(step, batch):
    for model in simplified_models(batch, 200):
        assert np.array_equal(selections(step(model, 10**9, watch())[0]), selections(model))


@pytest.mark.parametrize("batch", BATCHES)
def test_all_that_probing_finds_holds_for_every_selection(batch):
    finds = 0
    for model in simplified_models(batch, 200):
        probing, x = Probing(model), selections(model)
        if not probing.run(10**9, watch()):
            assert not len(x)
            continue
        low, high = probing.domain.bounds
        assert ((low <= x) & (x <= high)).all() and (x == probing.shifts + probing.scales * x[:, probing.leaders]).all()
        holds = x[:, probing.strengthened // 2] == probing.strengthened % 2
        assert (x @ model.dense().T + probing.rooms * holds <= model.high).all()
        finds += probing.finds
    assert finds > 20


def test_overlapping_intervals_become_their_cliques():
    pairs = [(a, b) for a in range(12) for b in range(a + 1, min(12, a + 4))]
    rows = [np.isin(np.arange(12), pair) for pair in pairs]
    merged, _ = with_maximal_cliques(
        model_of([1] * 12, [1] * 12, rows, [NO_LOW] * len(rows), [1] * len(rows)), 10**9, watch()
    )
    assert sorted(np.flatnonzero(row).tolist() for row in merged.dense()) == [list(range(a, a + 4)) for a in range(9)]


def test_a_capacity_is_charged_to_the_site_that_its_items_require():
    rows = [[4, 5, 6, 0], [1, 0, 0, -1], [0, 1, 0, -1], [0, 0, 1, -1]]
    form = applied(steps.probe, model_of([5, 6, 7, -9], [1] * 4, rows, [NO_LOW] * 4, [11, 0, 0, 0]))
    assert form.model.dense()[0, 3] == -form.model.dense()[0, :3].sum() + 4 and form.model.high[0] == 0
