"""A sample: what it accepts, what it refuses, and its conversions."""

import pickle
import subprocess
import sys
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import CensoredData

import lifetest as lt
from lifetest.sample import as_last_seen, check_right_censored

rows = st.lists(
    st.tuples(st.sampled_from([0.5, 1.0, 2.5, 7.0]), st.integers(1, 4), st.integers(0, 4)),
    min_size=1,
    max_size=8,
)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([1, np.nan],), r"time\[1\] is nan"),
        (([1, np.inf],), r"time\[1\] is inf"),
        (([0, 1],), r"time\[0\] is 0: .*greater than zero"),
        (([-1, 1],), "greater than zero"),
        (([],), "at least one time"),
        ((3.0,), "a list"),
        ((["one"],), "plain numbers"),
        ((np.array(["2020-01-01"], "M8[D]"),), "dates"),
        ((np.ma.array([1, 2], mask=[0, 1]),), "masked"),
        (([1, 2], [1, -1]), r"failed\[1\] is -1: .*whole number"),
        (([1, 2], 1, [0.5, 0]), r"withdrawn\[0\] is 0.5"),
        (([1, 2], [1, np.nan]), r"failed\[1\] is nan"),
        (([1, 2], [1, 1, 1]), "failed has shape"),
        (([1, 2], 0, 0), "no units"),
        (([1, 2], 1, 2**60), "cannot be counted"),
    ],
)
def test_bad_input_names_its_cause(arguments, cause):
    with pytest.raises(lt.InvalidSample, match=cause):
        lt.Sample(*arguments)


def test_a_sample_keeps_its_own_copy_and_cannot_be_changed():
    time = np.array([1.0, 2.0])
    sample = lt.Sample(time)
    time[0] = 9
    assert sample.time[0] == 1
    with pytest.raises(ValueError, match="read-only"):
        sample.time[0] = 9


@pytest.mark.parametrize(
    "make",
    [
        lambda: lt.Sample([5, 8, 9, 12], [1, 0, 1, 0]),
        lambda: lt.Sample([[5, 8, 8]], [[True, True, False]]),
        lambda: lt.Sample([5, 8, 9, 12], withdrawn=[False, True, False, True]),
    ],
)
def test_flags_taken_for_counts_warn(make):
    with pytest.warns(lt.LifetestWarning, match="from_durations") as caught:
        make()
    assert caught[0].filename == __file__


def test_padding_that_is_meant_does_not_warn():
    batch, alive = lt.TypeI(5, 1).simulate(lt.weibull, (2, 1), 20, rng=1), np.array([True, False])
    with warnings.catch_warnings(action="error"):
        assert (lt.Sample(batch.time, batch.failed, batch.withdrawn).units == 5).all()
        assert (lt.Sample.stack(list(batch)).units == 5).all()
        assert lt.Sample([[1, 2], [3, np.nan]], [[1, 1], [1, 0]]).units.tolist() == [2, 1]
        assert lt.Sample([1, 2], ~alive, alive).units == 2


def test_signed_values_are_kept_but_are_no_lifetimes():
    sample = lt.Sample.from_durations([-3, -1, -1, 0], [1, 0, 1, 0], signed=True)
    assert lt.kaplan_meier(sample).survival == pytest.approx([3 / 4, 1 / 2, 1 / 2])
    assert lt.Sample.stack([sample, lt.Sample([-5], signed=True)]).duration.tolist() == [0, -5]
    assert lt.compare_models(sample, [lt.weibull])["status"].item() == "outside support"
    with pytest.raises(lt.InvalidSample, match="one is -3"):
        lt.mle(lt.weibull, sample)


def test_r_coding_of_events_is_refused():
    with pytest.raises(lt.InvalidSample, match="1/2 as in R"):
        lt.Sample.from_durations([1, 2], [1, 2])


@settings(derandomize=True, deadline=None, max_examples=40)
@given(rows)
def test_scipy_and_back_loses_nothing(table):
    sample = lt.Sample(*zip(*table, strict=True))
    data = sample.to_scipy()
    assert (len(data), data.num_censored()) == (sample.units, sample.units - sample.failures)
    assert lt.Sample.from_scipy(data).merged().to_frame().equals(sample.merged().to_frame())


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.lists(rows, min_size=1, max_size=4))
def test_padding_changes_nothing(tables):
    samples = [lt.Sample(*zip(*table, strict=True)) for table in tables]
    batch = lt.Sample.stack(samples)
    for i, sample in enumerate(samples):
        assert batch[i].to_frame().equals(sample.to_frame())
        assert batch.duration[i] == sample.duration
        alone = lt.weibull.loglik(sample, (2, 3))
        assert lt.weibull.loglik(batch, (2, 3))[i] == pytest.approx(alone)


def test_a_batch_is_not_taken_for_one_sample():
    with pytest.raises(lt.InvalidSample, match="not a batch"):
        lt.Sample([[1, 2], [3, 4]]).to_frame()


def test_importing_the_library_loads_no_plotting_or_notebook_code():
    heavy = "{'matplotlib', 'IPython', 'nbformat', 'sphinx', 'lifetest.compendium'}"
    code = f"import sys, lifetest; print(sorted({heavy} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


INF = np.inf
#: (lower, upper, entry) of every kind of row.
KINDS = [(0, 2, 0), (1, 3, 0), (2, 2, 0), (4, INF, 0), (2, 5, 1), (3, 3, 1), (4, INF, 4)]
mixed_rows = st.lists(st.tuples(st.sampled_from(KINDS), st.integers(1, 4)), min_size=1, max_size=8)


def mixed(table):
    lower, upper, entry = zip(*(kind for kind, _ in table), strict=True)
    return lt.Sample.from_intervals(lower, upper, [count for _, count in table], entry)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([1, np.nan], [2, 3]), r"lower\[1\] is nan: .* 0 for a left-censored"),
        (([1, 2], [2, np.nan]), r"upper\[1\] is nan: .* inf for a unit still alive"),
        (([INF], [INF]), r"lower\[0\] is inf"),
        (([3], [2]), "above upper"),
        (([0], [0]), "greater than zero"),
        (([-1], [2]), "signed=True"),
        (([0], [INF]), "says nothing"),
        (([1], [2], 0.5), "whole number"),
        (([1], [2], 0), "no units"),
        (([1, 2], [2, 3, 4]), "upper has shape"),
        (([], []), "at least one time"),
        ((1, 2), "a list"),
        (([2], [2], 1, 2), "enter before it fails"),
        (([2], [INF], 1, 3), "after the unit was last seen alive"),
        (([2], [3], 1, -1), r"entry\[0\] is -1"),
        (([2], [3], 1, np.nan), r"entry\[0\] is nan"),
    ],
)
def test_bad_intervals_name_their_cause(arguments, cause):
    with pytest.raises(lt.InvalidSample, match=cause):
        lt.Sample.from_intervals(*arguments)


def test_right_censored_intervals_make_the_ordinary_kind():
    sample = lt.Sample.from_intervals([5, 0, 8], [5, 3, INF], [2, 0, 3], entry=0)
    assert sample.is_right_censored
    assert sample.merged().to_frame().equals(lt.Sample([5, 8], [2, 0], [0, 3]).to_frame())
    assert lt.Sample.from_durations([5, 8], [1, 0], entry=[0, 0]).is_right_censored


@pytest.mark.parametrize(
    ("sample", "reason"),
    [
        (lt.Sample.from_intervals([0, 2], [2, INF]), "interval-censored failures\\."),
        (lt.Sample.from_durations([5, 8], [1, 0], entry=[0, 3]), "has late entry"),
    ],
)
def test_other_kinds_cannot_be_read_as_right_censored(sample, reason):
    assert (sample.is_right_censored, sample.units, sample.failures) == (False, 2, 1)
    for column in ("time", "failed", "withdrawn"):
        with pytest.raises(lt.InvalidSample, match=reason):
            getattr(sample, column)
    with pytest.raises(lt.InvalidSample, match=f"a plan needs .*{reason}"):
        check_right_censored(sample, "a plan")
    with pytest.raises(ValueError, match="read-only"):
        sample.intervals.lower[0] = 1


def test_a_late_unit_found_failed_was_alive_when_it_entered():
    assert lt.Sample.from_intervals(0, [5, 6], entry=[2, 0]).intervals.lower.tolist() == [2, -INF]


def test_zero_is_a_time_like_any_other_among_signed_values():
    sample = lt.Sample.from_intervals([-INF, 0, -2], [-1, 1, INF], signed=True)
    assert sample.to_frame()["lower"].tolist() == [-INF, 0, -2]
    assert as_last_seen(sample).time.tolist() == [-1, 1, -2]


def test_one_set_of_inspections_serves_a_batch_of_counts():
    batch = lt.Sample.from_intervals([0, 1, 2], [1, 2, INF], [[1, 2, 3], [0, 0, 6]])
    assert (batch.shape, batch.failures.tolist()) == ((2, 3), [3, 0])
    assert batch[1].is_right_censored and not batch[1:].is_right_censored


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.lists(mixed_rows, min_size=1, max_size=3), rows)
def test_mixed_samples_survive_every_conversion(tables, plain):
    samples = [*map(mixed, tables), lt.Sample(*zip(*plain, strict=True))]
    batch = pickle.loads(pickle.dumps(lt.Sample.stack(samples)))
    for i, sample in enumerate(samples):
        frame = sample.merged().to_frame()
        assert batch[i].merged().to_frame().equals(frame)
        for total in ("units", "failures", "duration"):
            assert getattr(batch, total)[i] == getattr(sample.merged(), total)
        if not sample.is_right_censored:
            assert not frame.drop(columns="count").duplicated().any()
            assert lt.Sample.from_intervals(**frame).to_frame().equals(frame)
        if sample.intervals.late.any():
            with pytest.raises(lt.InvalidSample, match="late entry"):
                sample.to_scipy()
        else:
            assert lt.Sample.from_scipy(sample.to_scipy()).merged().to_frame().equals(frame)


def test_every_kind_of_scipy_is_read():
    data = CensoredData(uncensored=[1], left=[0.5], right=[4], interval=[[2, 3]])
    frame = lt.Sample.from_scipy(data).merged().to_frame()
    assert frame.to_numpy().tolist() == [[0, 0.5, 1], [1, 1, 1], [2, 3, 1], [4, INF, 1]]
