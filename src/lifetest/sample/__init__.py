"""The record of a life test, and the forms in which the estimators take it."""

from ._checks import as_numbers
from .intervals import Intervals
from .record import (
    Sample,
    as_batch,
    as_last_seen,
    check_right_censored,
    check_sample,
    failure_table,
    one_sample,
    unbatch,
    unchecked_sample,
)

__all__ = [
    "Intervals",
    "Sample",
    "as_batch",
    "as_last_seen",
    "as_numbers",
    "check_right_censored",
    "check_sample",
    "failure_table",
    "one_sample",
    "unbatch",
    "unchecked_sample",
]
