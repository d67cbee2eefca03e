import numpy as np
import pytest
from scipy import integrate, optimize

import lifetest as lt
from lifetest.bayes.conjugate import conjugate_posterior

KW = lt.kumaraswamy
SAMPLE = lt.Sample([0.1, 0.3, 0.35, 0.7], withdrawn=[1, 0, 3, 2])
PRIOR = lt.GammaPrior(0.5, 1.5)
ALPHA = 0.8
TARGETS = {
    "beta": lambda beta: beta,
    lt.Reliability(0.4): lambda beta: (1 - 0.4**ALPHA) ** beta,
    lt.Hazard(0.4): lambda beta: ALPHA * beta * 0.4 ** (ALPHA - 1) / (1 - 0.4**ALPHA),
}
# The derivative of each loss with respect to the decision d.
SLOPES = {
    lt.SquaredError(): lambda d, t: d - t,
    lt.AlBayyati(-2): lambda d, t: t**-2 * (d - t),
    lt.AlBayyati(1.5): lambda d, t: t**1.5 * (d - t),
    lt.GeneralEntropy(-2): lambda d, t: 1 - (d / t) ** -2,
    lt.GeneralEntropy(1): lambda d, t: d / t - 1,
    lt.Linex(-1): lambda d, t: 1 - np.exp(t - d),
    lt.Linex(8): lambda d, t: np.exp(8 * (d - t)) - 1,
}


def fitted(sample=SAMPLE, prior=PRIOR):
    return conjugate_posterior(KW, sample, prior, alpha=ALPHA)


@pytest.mark.parametrize("loss", SLOPES, ids=str)
@pytest.mark.parametrize("target", TARGETS, ids=str)
def test_estimate_minimises_the_expected_loss_under_prior_times_likelihood(target, loss):
    beta = np.geomspace(1e-6, 40, 4001)
    likelihood = np.exp(KW.loglik(SAMPLE, np.column_stack([0 * beta + ALPHA, beta])))
    weight = beta**0.5 * np.exp(-1.5 * beta) * likelihood

    def slope(d):
        return integrate.trapezoid(weight * SLOPES[loss](d, TARGETS[target](beta)), np.log(beta))

    best = optimize.brentq(slope, 0.01, 5)
    assert fitted().estimate(target, loss) == pytest.approx(best, rel=1e-8)


def test_shape_rate_and_default_target():
    post = fitted()
    exposure = -(np.array([2, 1, 4, 3]) * np.log(1 - SAMPLE.time**ALPHA)).sum()
    assert (post.shape, post.rate) == pytest.approx((4.5, 1.5 + exposure))
    assert post.mean() == pytest.approx([4.5 / post.rate])
    assert isinstance(post.mean("beta"), float)


def edges():
    """A target, a kind of loss, and the constant at which the estimate stops existing."""
    post = fitted()
    log_base, slope = -np.log(1 - 0.4**ALPHA), TARGETS[lt.Hazard(0.4)](1)
    return [
        ("beta", lt.AlBayyati, -post.shape, "prior shape . failures"),
        (lt.Hazard(0.4), lt.GeneralEntropy, post.shape, "prior shape . failures"),
        ("beta", lt.Linex, -post.rate, "prior rate . exposure"),
        (lt.Hazard(0.4), lt.Linex, -post.rate / slope, "prior rate . exposure"),
        (lt.Reliability(0.4), lt.AlBayyati, -post.rate / log_base, "prior rate . exposure"),
        (lt.Reliability(0.4), lt.GeneralEntropy, post.rate / log_base, "prior rate . exposure"),
    ]


@pytest.mark.parametrize(("target", "kind", "edge", "condition"), edges())
def test_refusal_begins_at_the_edge_and_names_the_condition(target, kind, edge, condition):
    post = fitted()
    assert post.exists(target, kind(0.999 * edge))
    assert 0 < post.estimate(target, kind(0.999 * edge)) < np.inf
    assert not post.exists(target, kind(1.001 * edge))
    with pytest.raises(lt.InfiniteExpectation, match=condition):
        post.estimate(target, kind(1.001 * edge))


def test_batch_equals_its_samples_with_nan_for_refusals():
    batch = lt.TypeI(6, 0.2).simulate(KW, (ALPHA, 1), size=40, rng=1)
    post, loss = fitted(batch), lt.GeneralEntropy(1)
    values = post.estimate(list(TARGETS), loss)
    assert np.array_equal(np.isnan(values), ~post.exists(list(TARGETS), loss))
    assert np.array_equal(np.isnan(values[:, 0]), batch.failures == 0)
    assert 0 < np.isnan(values[:, 0]).sum() < 40
    for i in np.flatnonzero(batch.failures):
        assert values[i] == pytest.approx(fitted(batch[i]).estimate(list(TARGETS), loss))


def test_improper_posterior_gives_no_number_even_for_a_bounded_target():
    empty, flat = lt.Sample([0.5], failed=0, withdrawn=3), lt.GammaPrior(0, 0)
    with pytest.raises(lt.ImproperPosterior):
        fitted(empty, flat)
    post = fitted(lt.Sample.stack([empty, SAMPLE]), flat)
    assert np.isnan(post.estimate(list(TARGETS), lt.Linex(1))).tolist() == [[True] * 3, [False] * 3]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fitted().estimate("alpha"), "with alpha known"),
        (lambda: fitted().estimate(lt.Quantile(0.1)), "with alpha known"),
        (lambda: fitted().estimate(lt.Hazard(1.5)), "between 0 and 1"),
        (lambda: fitted().estimate("beta", "linex"), "expected a loss"),
        (lambda: fitted(prior=lt.GammaPrior((1, 1), (1, 1))), "beta alone"),
        (lambda: fitted(lt.Sample([2.0])), "between 0 and 1"),
        (lambda: conjugate_posterior(KW, SAMPLE, PRIOR, alpha=np.nan), "finite number above 0"),
        (lambda: conjugate_posterior(lt.lognormal, SAMPLE, PRIOR, alpha=1), "no conjugate"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(lt.LifetestError, match=message):
        call()
