"""The groups of one file: each analysed apart, and all compared."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from ..distributions import Distribution
from ..errors import LifetestError
from ..files.options import Caution
from ..files.wording import listed, quoted
from ..goodness.groups import compare_groups
from ..sample import Sample
from .advice import USUAL
from .estimates import as_text

if TYPE_CHECKING:
    from .standard import Analysis

_DIFFER = "The groups differ, so one fit to them all would describe none of them."


@dataclass(frozen=True)
class Groups:
    """Each group's own analysis, or why it has none; and how the groups compare under ``model``.

    ``tests`` is that of :func:`lifetest.compare_groups`. ``ratios`` has each group's lives over
    those of the ``reference`` under a common shape. Both are None if no comparison exists.
    """

    parts: dict[str, "Analysis | LifetestError"]
    model: str
    reference: str | None
    tests: pd.DataFrame | None
    ratios: pd.DataFrame | None
    warnings: list[str]

    @classmethod
    def of(
        cls, parts: dict[str, "Analysis | LifetestError"], model: Distribution, level: float
    ) -> "Groups":
        """Compare the groups that have a fit under the model."""
        holders = defaultdict(list)
        samples: dict[Any, Sample] = {}
        for name, part in parts.items():
            for text in [str(part)] if isinstance(part, LifetestError) else part.warnings:
                holders[text].append(quoted(name))
            if not isinstance(part, LifetestError) and model.name in part.models:
                samples[name] = part.fit.sample
        warnings: list[str] = [
            *(Caution.after(f"In {listed(names)}: ", t) for t, names in holders.items())
        ]
        try:
            comparison = compare_groups(model, samples)
            ratios = {
                name: [comparison.ratio(name), *comparison.ratio_interval(name, level=level)]
                for name in list(samples)[1:]
            }
        except LifetestError as refusal:
            warnings.insert(0, f"The groups were not compared: {str(refusal).rstrip('.')}.")
            return cls(parts, model.name, None, None, None, warnings)
        table = pd.DataFrame(ratios, index=["estimate", "lower", "upper"]).T
        differ = comparison.tests["p_value"] < 1 - level
        if left_out := [quoted(name) for name in parts if name not in samples]:
            warnings.insert(0, f"The comparison leaves out {listed(left_out)}, for want of a fit.")
        if differ.get("common shape"):
            warnings.insert(0, "The groups differ in shape, so no one ratio describes their lives.")
        if differ["one distribution"]:
            warnings.insert(0, _DIFFER)
        return cls(parts, model.name, next(iter(samples)), comparison.tests, table, warnings)

    @property
    def differ(self) -> bool:
        """Whether one distribution for all is rejected."""
        return _DIFFER in self.warnings

    @property
    def fitted(self) -> dict[str, "Analysis"]:
        """The groups that have an analysis."""
        return {k: part for k, part in self.parts.items() if not isinstance(part, LifetestError)}

    def tables(self, intervals: str) -> Iterator[tuple[str, pd.DataFrame]]:
        """Captions, and tables as text for people."""
        parts = self.fitted.items()
        sizes = {k: (p.fit.sample.units, p.fit.sample.failures, p.running[0]) for k, p in parts}
        yield "Groups with a fit", pd.DataFrame(sizes, index=["units", "failures", "model"]).T
        doubted = {k: p.headline for k, p in parts if p.headline is not None and len(p.models) > 1}
        if doubted:
            caption = f"Each group's lives, with the doubt among models; {intervals}"
            yield caption, as_text(pd.concat(doubted))
        for name in dict.fromkeys([self.model, *(USUAL if doubted else ())]):
            if own := {k: p.models[name].table() for k, p in parts if name in p.models}:
                yield f"Each group's {name} fit; {intervals}", pd.concat(own)
        beliefs = {k: p.posteriors[self.model] for k, p in parts if self.model in p.posteriors}
        if beliefs:
            caption = f"Each group's {self.model} posterior, vague prior; medians and {intervals}"
            yield caption, pd.concat({k: one.table() for k, one in beliefs.items()})
        if self.tests is not None and self.ratios is not None:
            yield f"Likelihood-ratio tests under {self.model}", self.tests.map("{:.3g}".format)
            caption = f"Ratios of lives to those of {quoted(self.reference)}, under a common shape"
            yield caption, as_text(self.ratios)
