"""Whether each driver of a forecast helped on the past, and by how much it moves the series."""

from dataclasses import dataclass, replace

import numpy as np

from xlforecast.i18n import _, amount, percent
from xlforecast.methods.automatic import Fitted, backtest
from xlforecast.methods.automatic.preparation.history import Context
from xlforecast.methods.checks import Floats
from xlforecast.reports.model import PERCENT, Column, Finding, Table

# A driver must change the backtest error by more than this share to count as helping or harming.
_NOTICEABLE = 0.02


@dataclass(frozen=True)
class DriverTrial:
    """The result of backtesting a forecast with and without one driver.

    `effect` is per unit of the driver: a share of the series if `is_share`. The errors are mean absolute ones.
    """

    name: str
    effect: float
    is_share: bool
    error_with: float
    error_without: float
    marks_closures: bool = False

    @property
    def gain(self) -> float:
        return 1 - self.error_with / self.error_without if self.error_without else np.nan

    @property
    def helped(self) -> bool | None:
        return None if np.isnan(self.gain) else bool(self.gain > _NOTICEABLE)


def try_drivers(
    values: Floats,
    names: list[str],
    fitted: Fitted,
    origins: list[int],
    ahead: int,
    period: int | None,
    context: Context,
) -> list[DriverTrial]:
    """Backtest the forecast with all the drivers and with each left out in turn, from the same origins."""
    assert fitted.history
    with_all, without = np.nan, [np.nan] * len(names)
    if origins:
        task = (values, origins, ahead, period, context, fitted.history.is_ordinary)
        with_all, without = backtest.past_error(*task), backtest.errors_without_each_driver(*task)
    closing = fitted.history.closing_drivers
    trials = [DriverTrial(name, 0.0, False, with_all, without[row], row in closing) for row, name in enumerate(names)]
    if not (effects := fitted.effects):
        return trials
    sizes = np.expm1(effects.per_unit) if effects.in_logs else effects.per_unit
    return [replace(t, effect=float(size), is_share=effects.in_logs) for t, size in zip(trials, sizes, strict=False)]


def driver_finding(trial: DriverTrial) -> Finding:
    name, share = trial.name, percent(abs(np.nan_to_num(trial.gain)), 0)
    if trial.marks_closures:
        return Finding(
            _('"{name}" marks periods that were always zero, and such periods are forecast as zero.', name=name)
        )
    if not trial.effect:
        return Finding(_('"{name}" has no effect that can be told from chance, and is not used.', name=name))
    if trial.helped is None:
        return Finding(_('There are too few values to test "{name}" on the past.', name=name), warning=True)
    if trial.helped:
        size = percent(abs(trial.effect), 1) if trial.is_share else amount(abs(trial.effect), 3)
        text = _(
            '"{name}" helped on the past: with it, the error was {share} lower. One more unit of it: {effect}.',
            name=name,
            share=share,
            effect=("+" if trial.effect > 0 else "−") + size,
        )
        return Finding(text)
    if trial.gain < -_NOTICEABLE:
        text = _('"{name}" did not help on the past: with it, the error was {share} higher.', name=name, share=share)
        return Finding(text, warning=True)
    return Finding(_('"{name}" did not help on the past: the error was about the same without it.', name=name))


def driver_table(trials: list[DriverTrial]) -> Table:
    columns = [
        Column(_("Driver"), [trial.name for trial in trials]),
        Column(
            _("Effect per unit"),
            [None if trial.marks_closures and not trial.effect else trial.effect for trial in trials],
            "0.00%" if trials[0].is_share else None,
        ),
        Column(_("Error with it"), [trial.error_with for trial in trials]),
        Column(_("Error without it"), [trial.error_without for trial in trials]),
        Column(_("Gain"), [trial.gain for trial in trials], PERCENT),
    ]
    return Table(_("Drivers"), columns, _("The past was forecast with the drivers' true values."))


def driver_results(trials: list[DriverTrial]) -> list[dict[str, object]]:
    return [vars(trial) | {"helped": trial.helped} for trial in trials]
