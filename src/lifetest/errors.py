"""The errors that the library raises. Each is a ``ValueError`` whose message names the cause."""

import sys
import warnings


class LifetestError(ValueError):
    """Base class of every refusal."""


class InvalidSample(LifetestError):
    """The data cannot be the record of a life test, or not under the given model or plan."""


class InvalidPlan(LifetestError):
    """The settings of a censoring plan do not add up."""


class NoFiniteMLE(LifetestError):
    """The likelihood has no maximum at finite parameter values.

    ``loglik`` is the height that the log-likelihood approaches, or NaN where that is not known.
    """

    def __init__(self, message: str, loglik: float = float("nan")) -> None:
        super().__init__(message)
        self.loglik = loglik


class NoFailures(NoFiniteMLE):
    """No unit failed, so the likelihood only rises as lives are made longer."""


class ImproperPosterior(LifetestError):
    """The posterior cannot be normalised: the data are too few for an improper prior."""


class InfiniteExpectation(LifetestError):
    """The posterior expectation behind a Bayes estimate is infinite."""


class ApproximationFailed(LifetestError):
    """An approximation left the parameter space, or did not reach its stated accuracy."""


class LifetestWarning(UserWarning):
    """The category of every warning: a result was given, but there is a reason to doubt it."""


def warn(message: str) -> None:
    """Give a warning that points at the line from which the library was called."""
    frame, level, ours = sys._getframe(), 1, ("lifetest.", "numpy.")  # NumPy's errstate wraps ours
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(ours):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, LifetestWarning, stacklevel=level)
