"""The tables and plots that ``bmhs study`` prints and writes."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from .. import plot
from ..instance import Instance
from ..io.writing import write_atomically
from ..study import Study
from ..study.tables import FORMATS

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Report:
    output: Path | None
    form: str  # in which the tables are printed
    baseline: str | None
    gap_to: str | None

    def check(self, instances: Iterable[Instance]) -> None:
        """Raise now what the tables would raise after the runs."""
        for instance in instances:
            if self.gap_to == "stated" and instance.optimum is None:
                raise ValueError(f"--gap-to stated: {instance.name or 'an instance'} states no optimal or best value")

    def tables(self, found: Study, stem: str, title: str) -> None:
        tables = {stem: replace(found.summary(gap_to=self.gap_to or "bound"), title=title)}
        if len(found.methods) > 1:
            tables[f"{stem}-tests"] = found.rank_sum_tests(self.baseline)
            tables[f"{stem}-ranks"] = found.friedman()
            if len(found.instances) > 1:
                tables[f"{stem}-post-hoc"] = found.post_hoc(self.baseline or found.methods[0])
            tables[f"{stem}-paper"] = found.paper_table(self.baseline, gap_to=self.gap_to)
        if self.output is not None:
            for name, table in tables.items():
                for format, suffix in FORMATS.items():
                    write_atomically(self.output / (name + suffix), table.render(format).encode(errors="replace"))
        if self.form == "csv":  # several tables would not make one CSV file
            click.echo(tables[stem].to_csv().replace("\r\n", "\n"), nl=False)  # the stream adds the platform's ending
            return
        for table in tables.values():
            if self.form == "terminal":
                table.print()
            click.echo("" if self.form == "terminal" else table.render(self.form))

    def papers_figures(self, found: Study) -> None:
        self._save((f"figure{number}", found.plot(name)) for number, name in enumerate(found.instances, 1))

    def plots(self, found: Study) -> None:
        self._save(self._figures(found))

    def _figures(self, found: Study) -> Iterator[tuple[str, Figure]]:
        gap_to = self.gap_to or "bound"
        for number, name in enumerate(found.instances, 1):
            stem = re.sub(r"[^\w-]+", "_", name)[:80]
            yield f"convergence-{number}-{stem}", found.plot(name, gap_to=gap_to)
        yield "boxes", found.plot_boxes(gap_to=gap_to)
        yield "success", found.plot_success(target="stated" if gap_to == "stated" else None)
        if len(found.methods) > 1 and len(found.instances) > 1:
            yield "ranks", found.plot_ranks()

    def _save(self, figures: Iterator[tuple[str, Figure]]) -> None:
        if self.output is None:
            return
        try:
            for stem, figure in figures:
                plot.save(figure, self.output / f"{stem}.png")
                plot.save(figure, self.output / f"{stem}.pdf")
        except ImportError as error:
            click.echo(f"bmhs: no plots were drawn: {error}", err=True)
