"""Whether a regression's errors are as COSEDE (2017) assumes: linear, even, normal and independent."""

import math

import numpy as np

from aguante.arrays import Amounts
from aguante.labels import takes_pandas
from aguante.statsmodels_use import using_statsmodels

TESTS = ("f", "reset", "breusch_pagan", "jarque_bera", "breusch_godfrey", "durbin_watson")
_EXACT = 1e-12  # of the response's variance; residuals below it are rounding


@takes_pandas
def residual_tests(response: Amounts, design: Amounts) -> dict[str, tuple[float, float]]:
    """Each of `TESTS`, as its statistic and p-value. NaN for a perfect fit, and for Durbin-Watson's p-value.

    `design` is observations, in order of time, by regressors, the first of which is the constant.
    """
    with using_statsmodels():
        from statsmodels.regression.linear_model import OLS
        from statsmodels.stats import diagnostic, stattools

        scale = np.abs(design).max(axis=0)
        fit = OLS((response - response.mean()) / (response.std() or 1), design / scale).fit()
        if fit.ssr <= _EXACT * len(response) or response.std() <= _EXACT * np.abs(response).max():
            return dict.fromkeys(TESTS, (math.nan, math.nan))
        reset = diagnostic.linear_reset(fit, power=3, use_f=True)
        results = [
            (fit.fvalue, fit.f_pvalue),
            (reset.fvalue, reset.pvalue),
            diagnostic.het_breuschpagan(fit.resid, fit.model.exog),
            stattools.jarque_bera(fit.resid),
            tuple(diagnostic.acorr_breusch_godfrey(fit, nlags=1)),
            (stattools.durbin_watson(fit.resid), math.nan),
        ]
    return {name: (float(result[0]), float(result[1])) for name, result in zip(TESTS, results, strict=True)}
