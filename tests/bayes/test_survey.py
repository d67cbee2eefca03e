"""Posteriors with two modes or two failures, and priors at odds with the data."""

import runpy
import warnings
from pathlib import Path

import numpy as np
import pytest
from scipy import special, stats

import lifetest as lt

ZEROS, SMALL = lt.GammaPrior((0, 0), (0, 0)), lt.GammaPrior((0.001, 0.001), (0.001, 0.001))
HOURS = np.array([86600, 92200, 97700, 99900, 101000, 101000, 102000, 102000.0])
TARGETS = ["shape", lt.Reliability(1e5)]
at_odds = pytest.mark.filterwarnings("ignore:.*is at odds with the data")


def two_patches(factor):
    """The sample, the mass near its MLE, and the means of TARGETS, from a grid about each mode."""
    x, parts = HOURS * factor, []
    near = np.linspace(1.5, 5, 200), np.linspace(11.2, 12.1, 600) + np.log(factor)
    for u, v in near, (np.linspace(-9, 1.5, 300), np.linspace(-60, 13, 1500)):
        area, (u, v) = (u[1] - u[0]) * (v[1] - v[0]), np.meshgrid(u, v)
        z = np.exp(u)[..., None] * (np.log(x) - v[..., None])
        log = (u[..., None] + z - np.exp(z)).sum(axis=-1) - 43 * np.exp(z[..., -1])
        log += 0.001 * (u + v - np.exp(u) - np.exp(v)) + np.log(area)
        values = np.exp(u), np.exp(-np.exp(np.exp(u) * (np.log(1e5 * factor) - v)))
        parts.append(np.stack([log, *values]).reshape(3, -1))
    log, *values = np.hstack(parts)
    weight = special.softmax(log)
    return lt.TypeII(51, 8).observe(x), weight[: parts[0].shape[1]].sum(), values @ weight


@at_odds
@pytest.mark.parametrize(("factor", "least", "most"), [(1, 0, 1e-4), (0.7, 0.01, 0.99)])
def test_the_exact_posterior_holds_both_modes(factor, least, most):
    sample, near_mle, means = two_patches(factor)
    assert least < near_mle < most
    found = lt.posterior(lt.weibull, sample, SMALL).mean(["shape", lt.Reliability(1e5 * factor)])
    assert found == pytest.approx(means, rel=1e-3)


@at_odds
@pytest.mark.parametrize("level", [0.5, 0.95])
def test_with_two_modes_no_interval_of_the_same_mass_is_shorter_than_the_hpd(level):
    post = lt.posterior(lt.weibull, two_patches(0.7)[0], SMALL)
    tails = np.linspace(1e-4, 1 - level - 1e-4, 200)
    ends = np.array([[post.quantile(p + gap, "shape") for gap in (0, level)] for p in tails])
    lower, upper = post.hpd("shape", level=level)
    assert upper - lower < 1.001 * np.diff(ends).min()
    grid = np.linspace(2e-4, 1 - 2e-4, 2000)
    below = np.interp([lower, upper], [post.quantile(p, "shape") for p in grid], grid)
    assert below[1] - below[0] == pytest.approx(level, abs=0.002)


@at_odds
def test_no_method_reports_the_minor_mode():
    sample, _, means = two_patches(1)
    draws = lt.metropolis_within_gibbs(lt.weibull, sample, SMALL, draws=1000, rng=1)
    assert draws.mean(TARGETS) == pytest.approx(means, rel=0.05)
    for method in lt.lindley, lt.tierney_kadane:
        with pytest.raises(lt.ApproximationFailed):
            method(lt.weibull, sample, SMALL).mean(TARGETS)
        assert np.isnan(method(lt.weibull, lt.Sample.stack([sample]), SMALL).mean(TARGETS)).all()


@at_odds
def test_methods_of_one_mode_say_when_the_mass_is_divided():
    sample = lt.TypeII(51, 8).observe(0.7 * HOURS)
    with pytest.warns(lt.LifetestWarning, match="more than one mode"):
        lt.metropolis_within_gibbs(lt.weibull, sample, SMALL, draws=2, burn=0, rng=1)
    for method in lt.lindley, lt.tierney_kadane:
        with pytest.raises(lt.ApproximationFailed, match="mass about another"):
            method(lt.weibull, sample, SMALL).mean("shape")


@pytest.mark.parametrize(
    "prior",
    [
        lt.GammaPrior((1, 1), (1, 1)),
        lt.Prior({"shape": stats.lognorm(0.2, scale=2), "scale": stats.lognorm(0.3, scale=5)}),
    ],
    ids=["gamma", "stated"],
)
@pytest.mark.parametrize("method", [lt.posterior, lt.lindley, lt.tierney_kadane])
def test_a_prior_in_the_wrong_unit_draws_a_warning(method, prior):
    sample = lt.TypeII(30, 12).simulate(lt.weibull, (2, 5000), rng=1)
    with pytest.warns(lt.LifetestWarning, match="at odds with the data.*lt.Prior") as caught:
        method(lt.weibull, sample, prior)
    assert caught[0].filename == __file__


def test_the_warning_needs_no_name_of_its_caller():
    names = {"lt": lt, "sample": lt.Sample(HOURS), "prior": lt.GammaPrior((1, 1), (1, 1))}
    with pytest.warns(lt.LifetestWarning, match="at odds"):
        exec("lt.posterior(lt.weibull, sample, prior)", names)


def test_a_prior_that_is_right_seldom_draws_one():
    prior, rng = lt.GammaPrior((4, 3), (2, 0.001)), np.random.default_rng(1)
    tests = lt.TypeII(30, 2).simulate(lt.weibull, prior.random(lt.weibull, 300, rng), rng=rng)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert all(lt.posterior(lt.weibull, tests[i], prior).ok for i in range(300))
    assert len(caught) <= 1


@pytest.mark.parametrize("times", [[0.26416811361862913, 0.2747178061918475], [2640, 2750]])
def test_two_weibull_failures(times):
    """With the scale integrated out, the shape has the density (x1 x2)**k / sum(x**k)**2."""
    k, ratio = np.linspace(0, 600, 600_001), times[0] / times[1]
    density = ratio**k / (ratio**k + 176) ** 2
    limits = np.interp([0.025, 0.975], (density.cumsum() - density / 2) / density.sum(), k)
    post = lt.posterior(lt.weibull, lt.TypeII(177, 2).observe(times), ZEROS)
    assert post.mean("shape") == pytest.approx(k @ density / density.sum(), rel=1e-4)
    assert [*post.interval("shape")] == pytest.approx(limits, rel=3e-3)


def test_lognormal_means_need_three_failures():
    two = lt.posterior(lt.lognormal, lt.TypeII(5, 2).observe([48000, 49000]), ZEROS)
    assert not two.exists().any()
    y = np.log([1000, 1500, 2500])
    three = lt.posterior(lt.lognormal, lt.Sample(np.exp(y)), ZEROS)
    assert three.mean("sigma") == pytest.approx(np.sqrt(np.pi * 3 * y.var() / 2), rel=1e-5)


def test_a_kumaraswamy_quantile_from_three_failures():
    x, alpha = np.array([0.762, 0.81, 0.815]), np.linspace(1e-4, 40, 40_000)[:, None]
    g = -np.log1p(-(x**alpha))
    rate = 1 + g.sum(axis=1) + 11 * g[:, 2]
    weight = np.exp((np.log(alpha * x**alpha) + g).sum(axis=1) - alpha[:, 0]) / rate**4
    post = lt.posterior(lt.kumaraswamy, lt.TypeII(14, 3).observe(x), lt.GammaPrior((1, 1), (1, 1)))
    for p, limit in zip((0.025, 0.975), post.interval(lt.Quantile(0.1)), strict=True):
        least_beta = np.log(0.9) / np.log1p(-(limit ** alpha[:, 0]))
        below = np.average(special.gammaincc(4, rate * least_beta), weights=weight)
        assert below == pytest.approx(p, abs=1e-4)


def test_a_sweep_against_brute_force():
    sweep = runpy.run_path(str(Path(__file__).parents[1] / "benchmarks" / "posterior_sweep.py"))
    errors = sweep["sweep"](14, seed=2).to_numpy()
    assert np.nanmax(errors) < sweep["WRONG"]
    assert np.isnan(errors).mean() < 0.1
