"""Running one engine by itself, and changing the list of engines."""

from types import SimpleNamespace

from bmhs_fast._run.engine import BETTER, Declaration
from bmhs_fast._run.scheduler import Scheduler
from bmhs_fast._strategy import planning


def advance(engine, work):
    """One turn, with its tasks done in this thread."""
    for tasks in engine.advance(work) or ():
        for call in tasks.calls:
            while call():
                pass


def declared(name, engine, **fields):
    return Declaration(name, (), fields.pop("gives", (BETTER,)), lambda _: engine, **fields)


def plan_of(run, *declarations):
    return SimpleNamespace(run=run, engines=declarations)


def spend(run, engine, work=None):
    """Until the engine is done, or the run has a proof or has done so much work."""
    if work is not None:
        run.budget.work_limit = run.budget.work + work
    Scheduler(plan_of(run, declared("the one", engine)), lambda _: None).run()


def leave_out(monkeypatch, *names):
    assert set(names) <= {one.name for one in planning.ENGINES}
    monkeypatch.setattr(planning, "ENGINES", [one for one in planning.ENGINES if one.name not in names])


def cancel_opening(monkeypatch, name):
    assert name in {one.name for one in planning.ENGINES}
    changed = [one._replace(opening=0) if one.name == name else one for one in planning.ENGINES]
    monkeypatch.setattr(planning, "ENGINES", changed)


def engines_of(result):
    return {record.name for record in result.statistics}
