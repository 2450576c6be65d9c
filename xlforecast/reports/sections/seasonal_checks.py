"""What the seasonal report checks: anomalies before the fit, residuals after it, and growth into the forecast."""

from dataclasses import asdict, dataclass, field

import numpy as np

from xlforecast.files.series.dataset import TimeSeries
from xlforecast.i18n import _, amount, listed, percent
from xlforecast.methods import diagnostics
from xlforecast.methods.checks import Floats, is_constant, is_noise_of_rounding
from xlforecast.methods.seasonal import Decomposition
from xlforecast.methods.significance import is_significant
from xlforecast.reports.model import PERCENT, Block, Column, Finding, Findings, Table
from xlforecast.reports.sections.over_time import TimeAxis
from xlforecast.reports.sections.regression_tables import tests_table

# The Durbin-Watson test allows for the seasons only if their columns have at most this many cells.
_MOST_SEASON_COLUMNS = 2_000_000


@dataclass
class Checks:
    findings: list[Finding] = field(default_factory=list)
    blocks: list[Block] = field(default_factory=list)
    results: dict[str, object] = field(default_factory=dict)

    def screen(self, series: TimeSeries, period: int, threshold: float, replace: bool) -> Floats:
        """Report the series' anomalies, and return the values to fit, with anomalies replaced if `replace` is set."""
        if len(series.values) < 3 or is_constant(series.values):
            return series.values
        found, axis = diagnostics.irwin(series.values, threshold, period), TimeAxis(series)
        odd, title = np.flatnonzero(found.anomalies), _("Irwin's screening for anomalies")
        self.results |= {
            "largest_irwin_statistic": np.nanmax(diagnostics.irwin(series.values).statistics),
            "largest_adjusted_irwin_statistic": np.nanmax(found.statistics),
            "anomalies": odd + 1,
            "anomalies_replaced": replace,
        }
        if not len(odd):
            text = _(
                "There is none. Without the season, the largest jump is {size} standard deviations, at {when}. "
                "An anomaly is a jump of more than {limit} to a value that is far from the trend and season.",
                when=axis.name(int(np.nanargmax(found.statistics))),
                size=amount(np.nanmax(found.statistics), 3),
                limit=threshold,
            )
            self.blocks.append(Findings(title, [Finding(text)]))
            return series.values
        when = listed([axis.name(step) for step in odd[:9]])
        kept = _("These values look anomalous, and were kept: {when}. Check them.", when=when)
        self.findings.append(
            Finding(
                _("Anomalies were replaced by the mean of their neighbours: {when}.", when=when) if replace else kept,
                True,
            )
        )
        columns = [
            Column(_("Actual"), series.values[odd]),
            Column(_("Statistic"), found.statistics[odd], "0.00"),
            Column(_("Mean of neighbours"), found.cleaned[odd]),
        ]
        self.blocks.append(Table(title, [axis.column(odd.tolist()), *columns]))
        return found.cleaned if replace else series.values

    def compare_cycles(self, fit: Decomposition, forecast: Floats, has_trend: bool) -> None:
        if len(forecast) < fit.period:
            return
        cycles = np.array([fit.values[-fit.period :], forecast[-fit.period :]])
        actual, coming = np.column_stack([cycles.max(axis=1), cycles.sum(axis=1)])
        growth = np.where(actual > 0, coming / actual - 1, np.nan)
        self.results |= {"peak_growth": growth[0], "total_growth": growth[1]}
        if has_trend and not np.isnan(growth).any():
            text = _(
                "From the last actual cycle to the last forecast one, the peak changes by {peak} and the total by "
                "{total}.",
                peak=percent(growth[0], signed=True),
                total=percent(growth[1], signed=True),
            )
            self.findings.append(Finding(text))
        columns = [
            Column(_("Last actual cycle"), actual),
            Column(_("Last forecast cycle"), coming),
            Column(_("Change"), growth, PERCENT),
        ]
        self.blocks.append(Table(_("Growth"), [Column(_("Measure"), [_("Peak"), _("Total")]), *columns]))

    def test_residuals(self, fit: Decomposition) -> None:
        count = len(fit.values)
        if count < fit.period + 4 or is_noise_of_rounding(fit.errors, fit.values):
            return
        # The model is close to a regression on time and season, whose design sets Durbin-Watson's distribution.
        small = count * fit.period <= _MOST_SEASON_COLUMNS and fit.period < 500
        seasons = np.arange(count)[:, None] % fit.period == np.arange(1, fit.period if small else 1)
        tests = diagnostics.residual_tests(fit.errors, np.column_stack([fit.t, seasons]))
        self.results["residual_tests"] = list(map(asdict, tests))
        self.blocks.append(tests_table(_("Tests of the residuals"), tests))
        failed = [_(test.verdict) for test in tests if not test.passed]
        if any(_fails_clearly(test, len(tests)) for test in tests):
            text = _(
                "The residuals are not pure noise ({verdicts}), so the limits are approximate.",
                verdicts="; ".join(failed),
            )
            self.findings.append(Finding(text, warning=True))
        elif not failed:
            self.findings.append(Finding(_("The residuals pass every test: they look like pure noise.")))


def _fails_clearly(test: diagnostics.Test, among: int) -> bool:
    """Tell whether a test fails even after Bonferroni's correction, since one of several often fails by chance."""
    is_two_tailed = test.name == "durbin_watson"
    return is_significant(2 * min(test.p_value, 1 - test.p_value) if is_two_tailed else test.p_value, among)
