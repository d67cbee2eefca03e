"""What results show of themselves, and where warnings point."""

import pandas as pd
import pytest

import lifetest as lt

PLAN = lt.TypeII(60, 50)
BATCH = PLAN.simulate(lt.weibull, (2, 1000), size=3, rng=1)
RESULTS = {
    "mle": lambda sample: lt.mle(lt.weibull, sample),
    "mps": lambda sample: lt.mps(lt.weibull, sample),
    "tests": lambda sample: lt.goodness_of_fit(lt.mle(lt.weibull, sample), PLAN, resamples=9),
    "kaplan_meier": lt.kaplan_meier,
}


@pytest.mark.parametrize("result", [*RESULTS.values(), lt.turnbull], ids=[*RESULTS, "turnbull"])
def test_one_result_shows_its_table_as_text_and_as_html(result):
    found = result(BATCH[0])
    frame = found.to_frame()
    named = not isinstance(frame.index, pd.RangeIndex)
    for shown in repr(found), found._repr_html_():
        assert all(name in shown for name in [*frame, *(frame.index if named else [])])
        assert f"{frame.iloc[0, 0]:.4g}"[:4] in shown
        assert ("..." in shown) == (len(frame) > 30)
    assert found._repr_html_().startswith("<p>" if named else "<table")


@pytest.mark.parametrize("result", RESULTS.values(), ids=RESULTS)
def test_a_batch_shows_one_line(result):
    found = result(BATCH)
    assert "3 " in repr(found)
    assert "\n" not in repr(found)
    assert found._repr_html_() is None


@pytest.mark.parametrize(
    "call",
    [
        lambda: lt.Sample([1, 2, 3], failed=[1, 0, 1]),
        lambda: lt.kaplan_meier(lt.Sample.from_durations([1, 2], entry=[0, 1.5])),
        lambda: lt.bootstrap(lt.mle(lt.weibull, BATCH[0]), PLAN, resamples=9, rng=1).percentile(),
        lambda: lt.posterior(lt.weibull, BATCH[0], lt.GammaPrior((1, 1), (1, 1))),
    ],
)
def test_a_warning_points_at_the_callers_line(call):
    with pytest.warns(lt.LifetestWarning) as caught:
        call()
    assert {warning.filename for warning in caught} == {__file__}
