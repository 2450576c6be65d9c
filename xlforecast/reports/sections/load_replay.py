"""How the load forecast did on past days: its scores, in words and in tables."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from xlforecast.i18n import _, amount, listed, percent
from xlforecast.methods import scores
from xlforecast.methods.checks import Floats
from xlforecast.methods.forecast import Forecast
from xlforecast.methods.load import LoadHistory, Replay
from xlforecast.reports.model import PERCENT, Block, Chart, Column, Finding, Plot, Table
from xlforecast.reports.sections.over_time import TimeAxis, level_text

_DAYS_CHARTED = 7


@dataclass(frozen=True)
class ScoredReplay:
    """A backtest of the load forecast, with its scores.

    `unscored` are the steps that are left out of the scores: closed hours, and outages that nobody could foresee.
    """

    history: LoadHistory
    replay: Replay
    unscored: np.ndarray

    @cached_property
    def actual(self) -> Floats:
        return np.where(np.isin(self.replay.steps, self.unscored), np.nan, self.history.values[self.replay.steps])

    def _accuracy(self, forecast: Floats, chosen: Any = slice(None)) -> dict[str, float]:
        """Score the chosen part of a table of forecasts. With no reading in it, every score is undefined."""
        actual = self.actual[chosen].ravel()
        if np.isnan(actual).all():
            return dict.fromkeys(scores.accuracy([1.0], [1.0]), np.nan)
        return scores.accuracy(actual, forecast[chosen].ravel())

    def _repeating(self, days: int) -> dict[str, float]:
        return self._accuracy(self.history.values[self.replay.steps - days * self.history.per_day])

    @cached_property
    def results(self) -> dict[str, Any]:
        """The backtest's scores, beside those of a naive forecast.

        The naive forecast repeats last week's load or the last whole day's, whichever did better.
        """
        forecast, latest = self.replay.forecast, 1 + bool(self.replay.lead)
        repeats = {days: self._repeating(days) for days in (latest, 7)}
        days_back = min(repeats, key=lambda days: repeats[days]["mae"])
        is_holiday = self.history.days_off.is_holiday(self.history.dates_of(self.replay.steps))
        holidays = np.unique(self.history.dates_of(self.replay.steps)[is_holiday])
        return self._accuracy(forecast.mean) | {
            "naive_mape": repeats[days_back]["mape"],
            "naive_mae": repeats[days_back]["mae"],
            "naive_days_back": days_back,
            "coverage": _share_inside(forecast, self.actual),
            "days": len(self.actual),
            "lead": self.replay.lead,
            "week_before": repeats[7],
            "by_step": [self._accuracy(forecast.mean, np.s_[:, step])["mape"] for step in range(self.history.per_day)],
            "holidays": self._accuracy(forecast.mean, is_holiday) | {"days": len(holidays)} if len(holidays) else None,
            **self._of_whole_days(),
        }

    def _of_whole_days(self) -> dict[str, dict[str, float] | None]:
        """Score the energy and the peak, on the days that had no outage."""
        is_whole = ~np.isnan(self.actual).any(axis=1)
        if not is_whole.any():
            return {"energy": None, "peak": None}
        actual, forecast = self.actual[is_whole], self.replay.forecast.mapped(lambda part: part[is_whole])
        sums, peaks = self.replay.sums.mapped(lambda part: part[is_whole]), peaks_of(forecast)
        hours_off = np.abs(forecast.mean.argmax(axis=1) - actual.argmax(axis=1)) * 24 / self.history.per_day
        return {
            "energy": {
                "mape": scores.mape(actual.sum(axis=1), sums.mean),
                "coverage": _share_inside(sums, actual.sum(axis=1)),
            },
            "peak": {
                "mape": scores.mape(actual.max(axis=1), peaks.mean),
                "coverage": _share_inside(peaks, actual.max(axis=1)),
                "same_hour": float(np.mean(hours_off < 1)),
                "within_an_hour": float(np.mean(hours_off <= 1)),
            },
        }

    def findings(self, axis: TimeAxis, in_hindsight: list[str], level: float) -> list[Finding]:
        found = self.results
        findings = [
            Finding(self._summary(axis), warning=found["mae"] > found["naive_mae"]),
            Finding(
                _(
                    "{two} of hours were within ±2%, {five} within ±5%, and {inside} inside the {level} limits.",
                    two=percent(found["within_2_percent"]),
                    five=percent(found["within_5_percent"]),
                    inside=percent(found["coverage"]),
                    level=level_text(level),
                )
            ),
        ]
        if found["peak"] and np.isfinite(found["peak"]["mape"]):
            text = _(
                "A day's energy was off by {energy} on average, and its peak by {peak}. The peak's hour was right on "
                "{same} of days, and within an hour on {near}.",
                energy=percent(found["energy"]["mape"] / 100, 2),
                peak=percent(found["peak"]["mape"] / 100, 2),
                same=percent(found["peak"]["same_hour"], 0),
                near=percent(found["peak"]["within_an_hour"], 0),
            )
            findings.append(Finding(text))
        if holidays := found["holidays"]:
            text = _(
                "Holidays among those days: {count}. The mean error on them was {error}.",
                count=holidays["days"],
                error=_error(holidays),
            )
            findings.append(Finding(text))
        if in_hindsight:
            text = _(
                "The replay takes these as known a day ahead: {names}. "
                "If they were measured later, it flatters the model.",
                names=listed(in_hindsight),
            )
            findings.append(Finding(text))
        return findings

    def _summary(self, axis: TimeAxis) -> str:
        found = self.results
        rules = {
            1: _("repeating the day before"),
            2: _("repeating the last whole day"),
            7: _("repeating the same day of last week"),
        }
        fields = {"days": found["days"], "error": _error(found), "naive": _error(found, "naive_")}
        fields["rule"] = rules[found["naive_days_back"]]
        if not self.replay.lead:
            return _(
                "Past days replayed, a day ahead: {days}. The mean error was {error}, against {naive} for {rule}.",
                **fields,
            )
        return _(
            "Past days replayed, each from the load up to {time} on the day before: {days}. The mean error was "
            "{error}, against {naive} for {rule}.",
            time=f"{axis.moments[axis.count - 1]:%H:%M}",
            **fields,
        )

    def blocks(self, axis: TimeAxis, name: str) -> list[Block]:
        steps, mean = self.replay.steps, self.replay.forecast.mean
        shown = steps[-_DAYS_CHARTED:].ravel()
        plots = [
            Plot(_("Actual"), self.history.values[shown]),
            Plot(_("Forecast"), mean[-_DAYS_CHARTED:].ravel(), "forecast"),
        ]
        chart = Chart(_("The last days of the replay"), axis.column(shown.tolist()), plots, y_title=name)
        scored_times, scored_days = (np.flatnonzero(~np.isnan(self.actual).all(axis=across)) for across in (0, 1))
        days = [self._accuracy(mean, day) for day in scored_days]
        times = [self._accuracy(mean, np.s_[:, step]) for step in scored_times]
        clock = Column(_("Time of day"), [f"{axis.moments[step]:%H:%M}" for step in steps[0, scored_times]])
        return [
            chart,
            Table(_("By time of day"), [clock, *_score_columns(times)]),
            Table(_("Day by day"), [axis.column(steps[scored_days, 0].tolist()), *_score_columns(days)]),
        ]


def peaks_of(forecast: Forecast) -> Forecast:
    """Return the highest value along the last axis, with the highest of each limit as its limits."""
    return forecast.mapped(lambda part: np.atleast_1d(part.max(axis=-1)))


def _share_inside(forecast: Forecast, actual: Floats) -> float:
    is_inside = (np.asarray(forecast.lower) <= actual) & (actual <= np.asarray(forecast.upper))
    return float(is_inside.sum() / np.sum(~np.isnan(actual)))


def _error(found: dict[str, float], prefix: str = "") -> str:
    """Write an error in percent, or in the load's units if the load is ever zero."""
    return amount(found[prefix + "mae"]) if np.isnan(found["mape"]) else percent(found[prefix + "mape"] / 100, 2)


def _score_columns(rows: list[dict[str, float]]) -> list[Column]:
    return [
        Column(_("Mean error, %"), [row["mape"] for row in rows], "0.00"),
        Column(_("Within ±2%"), [row["within_2_percent"] for row in rows], PERCENT),
        Column(_("Within ±5%"), [row["within_5_percent"] for row in rows], PERCENT),
    ]
