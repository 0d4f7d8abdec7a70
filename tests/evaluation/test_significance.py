import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

from thief.evaluation.significance import cpa_test, dm_test


@pytest.fixture(params=range(6))
def gain(request):
    noise = np.random.default_rng(request.param).normal(0.1 * (request.param - 2), 3, 301)
    return noise[1:] + 0.3 * noise[:-1]


def test_cpa_is_the_signed_uncentred_r_squared(gain):
    moments = np.column_stack([gain[1:], gain[1:] * gain[:-1]])
    fit = sm.OLS(np.ones(len(moments)), moments).fit()
    statistic = len(moments) * (1 - np.mean(fit.resid**2)) * np.sign(gain[1:].mean())
    assert cpa_test(gain) == pytest.approx(stats.chi2.sf(statistic, 2))


def test_dm_matches_statsmodels(gain):
    fit = sm.OLS(gain, np.ones(300)).fit(cov_type="HAC", cov_kwds={"maxlags": 5, "use_correction": False})
    assert dm_test(gain) == pytest.approx(stats.norm.sf(fit.tvalues[0]))


@pytest.mark.parametrize("test", [cpa_test, dm_test])
def test_degenerate_gains(test):
    assert [test(gain) for gain in (np.zeros(50), np.ones(1), np.ones(9), -np.ones(50))] == [1, 1, 1, 1]
    assert test(np.ones(50)) < 1e-6
