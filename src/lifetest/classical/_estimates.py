"""What a fit by maximum likelihood and a fit by maximum product of spacings have in common."""

from abc import abstractmethod
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from .._arrays import Array
from .._display import Tabular
from .._solvers import Peak
from ..distributions import Distribution, _family
from ..sample import Sample, one_sample, unbatch

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False, eq=False)
class Estimates(Tabular):
    """The peak of an objective that is a log-likelihood to first order."""

    distribution: Distribution
    sample: Sample
    _peak: Peak = field(repr=False)
    _digits = 5

    @abstractmethod
    def _refit(self, batch: Sample) -> Self:
        """The same method and distribution, on other samples."""

    @abstractmethod
    def _height(self) -> str:
        """The objective's name and value, for a heading."""

    @property
    def estimate(self) -> Array:
        """The parameters, in the order of ``distribution.parameters``."""
        return unbatch(self.sample, _family.from_free(self.distribution, self._peak.point))

    @property
    def ok(self) -> Any:
        """Whether the fit exists."""
        return unbatch(self.sample, self._peak.ok)

    @property
    @np.errstate(over="ignore")
    def std_error(self) -> Array:
        """Standard errors, from the observed information."""
        return self._slope * unbatch(self.sample, np.sqrt((self._peak.frame**2).sum(axis=2)))

    @property
    @np.errstate(over="ignore", invalid="ignore")
    def covariance(self) -> Array:
        """The inverse of the observed information."""
        frame = self._slope[..., None] * unbatch(self.sample, self._peak.frame)
        return frame @ frame.mT

    @property
    def information(self) -> Array:
        """The observed information, minus the Hessian at the estimate of what was maximised."""
        inverse = unbatch(self.sample, np.linalg.inv(self._peak.frame))
        inverse = inverse / self._slope[..., None, :]
        return inverse.mT @ inverse

    def to_frame(self) -> "pd.DataFrame":
        """The estimates and standard errors of one fit, as a table."""
        import pandas as pd

        one_sample(self.sample, "to_frame")
        columns = {"estimate": self.estimate, "std_error": self.std_error}
        return pd.DataFrame(columns, index=list(self.distribution.parameters))

    def _batch_line(self) -> str | None:
        if not self.sample.is_batch:
            return None
        count, failed = len(self.ok), np.count_nonzero(~self.ok)
        return f"{count:,} {self.distribution.name} fits, of which {failed:,} do not exist"

    def _heading(self) -> str:
        return (
            f"{self.distribution.name} fit to {self.sample.units:,} units, "
            f"{self.sample.failures:,} failed; {self._height()}"
        )

    @property
    def _slope(self) -> Array:
        """The derivative of each parameter with respect to its free coordinate."""
        return np.where(_family.positive(self.distribution), self.estimate, 1)
