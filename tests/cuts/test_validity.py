"""Every kind of cut keeps every selection, also with huge and tiny amounts, and cuts something off."""

import numpy as np
import pytest
from graphs import BATCHES
from models import selections, simplified_models, watch

from bmhs_fast._cuts import separation
from bmhs_fast._lp.linear_programme import LinearProgramme
from bmhs_fast._model.domain import Domain
from bmhs_fast._model.model import NO_LOW

KINDS = {name: kind for name, kind in vars(separation).items() if name.endswith("_CUTS")}


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
@pytest.mark.parametrize("batch", BATCHES)
def test_no_selection_is_cut_off(kind, batch):
    count = 0
    for model in simplified_models(batch, 200):
        x, lp = selections(model), LinearProgramme(Domain(model), watch())
        separator = separation.Separation(lp)
        for _ in range(6):
            assert lp.optimise(10**9) and lp.bound >= max((x @ model.values).tolist(), default=-np.inf)
            if lp.bound == -np.inf:
                break
            lp.drop_slack_rows(0)
            levels, added = lp.solution, separator.run(kind, 10**9, model.n)
            if lp.domain.broken:
                assert not len(x)
                break
            lengths, variables, amounts, limits = separator.cuts()
            cuts = model.only_rows(np.arange(0)).with_rows(lengths, variables, amounts, NO_LOW, limits).dense()
            low, high = lp.domain.bounds
            assert (x @ cuts.T <= limits).all() and ((low <= x) & (x <= high)).all()
            assert np.count_nonzero(cuts @ levels > limits) >= added
            count += added
    assert count > 30
