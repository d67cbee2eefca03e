"""The likelihood of any sample against mpmath, and every fast path against it."""

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

import lifetest as lt
from lifetest.distributions import _family
from lifetest.distributions._likelihood import interval_loglik

INF = np.inf
NORMAL = lt.Distribution.from_scipy(stats.norm)
#: Each family, some parameters, its survival function, and times from one far tail to the other.
CASES = [
    (lt.weibull, (3, 1000), lambda x: mp.exp(-((x / 1000) ** 3)), [1e-110, 1e-3, 900, 3e4]),
    (lt.exponential, (2,), lambda x: mp.exp(-2 * x), [1e-200, 0.5, 1e6]),
    (lt.lognormal, (7, 0.1), lambda x: mp.ncdf(10 * (7 - mp.log(x))), [20, 500, 1100, 1e6]),
    (lt.gamma, (4, 1), lambda x: mp.exp(-x) * (1 + x + x**2 / 2 + x**3 / 6), [1e-80, 3, 2000]),
    (lt.kumaraswamy, (2, 3), lambda x: (1 - x**2) ** 3, [1e-160, 0.1, 0.6]),
    (lt.lomax, (2, 5), lambda x: (1 + x / 5) ** -2, [1e-100, 3, 1e200]),
    (lt.teissier, (1,), lambda x: mp.exp(1 + x - mp.exp(x)), [1e-150, 1, 12]),
    (NORMAL, (0, 1), lambda x: mp.ncdf(-x), [-40, -5, 0.5, 30]),
]
FAMILIES = [*lt.MODELS.values(), lt.weibull.fix(shape=2), lt.kumaraswamy.fix(alpha=2)]
PLAN = lt.GeneralizedProgressiveHybrid([2, 0, 0, 3, *[0] * 7, 8], 6, 0.7)


@pytest.mark.parametrize("width", [1e-14, 1e-9, 1e-5, 1e-3, 0.02, 0.5])
@pytest.mark.parametrize(("model", "theta", "S", "times"), CASES, ids=[c[0].name for c in CASES])
def test_narrow_intervals_and_far_tails_against_mpmath(model, theta, S, times, width):
    for a in times:
        b = a + abs(a) * width
        with mp.workdps(420):
            Sa, Sb = S(mp.mpf(a)), S(mp.mpf(b))
            chances = {
                (a, b, -INF): Sa - Sb,
                (-INF, b, -INF): 1 - Sb,
                (a, b, a): 1 - Sb / Sa,
                (b, INF, a): Sb / Sa,
            }
            expected = {row: float(mp.log(chance)) for row, chance in chances.items()}
        for (lower, upper, entry), right in expected.items():
            sample = lt.Sample.from_intervals([lower], [upper], entry=entry, signed=True)
            assert model.loglik(sample, theta) == pytest.approx(right, rel=1e-10, abs=1e-290)


@pytest.mark.parametrize("model", FAMILIES, ids=str)
def test_a_mixed_batch_is_the_sum_that_defines_it(model):
    lower = np.array([[0, 0.2, 0.3, 0.5, 0.6, 0.4], [0.1, 0.2, 0, 0.7, 0.3, 0.9]])
    upper = np.array([[0.2, 0.4, 0.3, INF, 0.6, 0.8], [0.1, INF, 0.5, 0.8, INF, 0.9]])
    entry = np.array([[0, 0, 0, 0.1, 0.5, 0.4], [0, 0.1, 0, 0.2, 0, 0]])
    count = np.array([[2, 5, 1, 40, 1, 3], [1, 0, 2, 7, 1, 1]])
    batch = lt.Sample.from_intervals(lower, upper, count, entry)
    theta = np.array([[1.7, 0.8], [0.6, 2.0]])[:, : len(model.parameters)]
    S = [model.survival(x, theta[:, None]) for x in (lower, upper, entry)]
    chance = np.where(lower == upper, model.pdf(lower, theta[:, None]), S[0] - S[1]) / S[2]
    expected = (count * np.log(chance)).sum(axis=1)
    np.testing.assert_allclose(model.loglik(batch, theta), expected, rtol=1e-12)
    assert model.loglik(batch[1], theta)[1] == pytest.approx(expected[1], rel=1e-12)


class Plain(lt.Distribution):
    """A family with none of its fast paths."""

    def __init__(self, family):
        self.family, self.name, self.parameters = family, family.name, family.parameters
        self.support, self.real = family.support, family.real

    def _logpdf(self, x, *theta):
        return self.family._logpdf(x, *theta)

    def _logsf(self, x, *theta):
        return self.family._logsf(x, *theta)

    def _inverse_logsf(self, logsf, *theta):
        return self.family._inverse_logsf(logsf, *theta)

    def _start(self, sample):
        return self.family._start(sample)


def of_each_kind(model, kind):
    """Forty samples: as the plan made them, with most failures found at inspections, or late."""
    source = (lt.kumaraswamy, (2, 3) if model.name != "lomax" else (0.3, 3))
    batch = PLAN.simulate(*source, size=40, rng=2)
    if kind == "right":
        return batch
    lower, upper, count, _ = batch.intervals
    found = (upper < INF) & (np.arange(upper.shape[1]) % 4 > 0)
    lower, upper = np.where(
        found, [np.floor(8 * lower) / 8, np.ceil(8 * upper) / 8], [lower, upper]
    )
    entry = lower / 2 * (np.arange(upper.shape[1]) % 2) if kind == "late" else 0
    return lt.Sample.from_intervals(lower, upper, count, entry)


@pytest.mark.parametrize("kind", ["right", "inspected", "late"])
@pytest.mark.parametrize("model", FAMILIES, ids=str)
def test_every_fast_path_agrees_with_the_general_one(model, kind):
    batch = of_each_kind(model, kind)
    theta = np.exp(np.random.default_rng(1).normal(size=(len(model.parameters), len(batch), 3)))
    with np.errstate(all="ignore"):
        general = interval_loglik(Plain(model), batch.intervals, *theta)
        np.testing.assert_allclose(_family.loglik(model, batch, *theta), general, rtol=1e-9)
    fast, general = lt.mle(model, batch), lt.mle(Plain(model), batch)
    assert (fast.ok == general.ok).all()
    np.testing.assert_allclose(fast.estimate, general.estimate, rtol=1e-5)
    np.testing.assert_allclose(fast.std_error, general.std_error, rtol=2e-4)
    np.testing.assert_allclose(fast.loglik, general.loglik, atol=1e-9)


@pytest.mark.parametrize("kind", ["inspected", "late"])
def test_hooks_for_right_censoring_get_no_other_kind_of_sample(kind):
    class Hooked(Plain):
        def _loglik(self, sample, *theta):
            assert sample.is_right_censored
            return super()._loglik(sample, *theta)

        def _maximum(self, sample):
            assert sample.is_right_censored
            return lt.weibull._maximum(sample)

        def _start(self, sample):
            return [(1.0, (sample.time * sample.failed).sum(axis=1) / sample.failures)]

    batch = of_each_kind(lt.weibull, kind)
    fit = lt.mle(Hooked(lt.weibull), batch)
    np.testing.assert_allclose(fit.estimate, lt.mle(lt.weibull, batch).estimate, rtol=1e-5)


@pytest.mark.parametrize("kind", ["right", "inspected"])
def test_a_subclass_with_other_formulas_inherits_no_shortcut(kind):
    class Changed(type(lt.weibull)):
        _logpdf, _logsf, _inverse_logsf = (
            getattr(lt.lognormal, name) for name in ("_logpdf", "_logsf", "_inverse_logsf")
        )
        real = ("shape",)

    batch = of_each_kind(lt.weibull, kind)
    found, right = (lt.delta_method(lt.mle(m, batch), lt.Mean()) for m in (Changed(), lt.lognormal))
    np.testing.assert_allclose(found, right, rtol=1e-4)


@pytest.mark.parametrize("model", [lt.lomax, lt.nadarajah_haghighi], ids=str)
def test_a_limit_of_the_family_is_reported_as_a_boundary_with_its_height(model):
    batch = lt.TypeII(30, 30).simulate(lt.weibull, (4, 5000), size=100, rng=1)
    table = lt.compare_models(batch, [model])
    assert set(table["status"]) == {"boundary"}
    assert (table["loglik"].to_numpy() >= lt.mle(lt.exponential, batch).loglik - 1e-9).all()


@pytest.mark.parametrize("unit", [1e-200, 1, 1e200])
@pytest.mark.parametrize("shape", [1e-3, 0.7, 40, 3000])
def test_the_weibull_sums_hold_at_extreme_shapes_and_units(shape, unit):
    time = unit * np.array([1e-9, 0.97, 0.999, 1, 1.001])
    failed, withdrawn = [1, 2, 0, 1, 0], [0, 0, 5, 0, 300]
    scales = unit * np.array([0.999, 1.002, 50])
    with mp.workdps(50):
        k, right = mp.mpf(shape), []
        for scale in scales:
            z = [mp.mpf(t) / mp.mpf(scale) for t in time]
            rows = zip(z, failed, withdrawn, strict=True)
            terms = (d * mp.log(k / scale * x ** (k - 1)) - (d + w) * x**k for x, d, w in rows)
            right.append(float(sum(terms)))
    found = lt.weibull.loglik(lt.Sample(time, failed, withdrawn), [(shape, s) for s in scales])
    np.testing.assert_allclose(found, right, rtol=1e-9)
