"""The charts of a simulation: a histogram, a cumulative curve, a tornado and a fan."""

from collections.abc import Sequence

import numpy as np

from xlforecast.i18n import _, amount
from xlforecast.methods.checks import Floats
from xlforecast.reports.model import Chart, Column, Plot
from xlforecast.simulation.simulating import Output

_MOST_BARS = 32
# The histogram's scale leaves out this share at each end, so that a long tail does not squeeze the rest into one bar.
_TAIL = 0.002
_CURVE_POINTS = 101
_TORNADO_BARS = 10


def charts_of(output: Output) -> list[Chart]:
    if not output.summary.sd > 0:
        return []
    values, name = output.values[~np.isnan(output.values)], output.cell.label
    shares = np.linspace(_TAIL, 1 - _TAIL, _CURVE_POINTS)
    curve = Chart(
        _("The chance of at most each value"),
        Column(name, np.quantile(values, shares, method="inverted_cdf")),
        [Plot(_("Share of trials, %"), 100 * shares)],
        "scatter",
        _("Share of trials, %"),
    )
    return [_histogram(values, name), curve, *([_tornado(output)] if len(output.drivers) > 1 else [])]


def _histogram(values: Floats, name: str) -> Chart:
    centres, counts = np.unique(values, return_counts=True)
    labels = list(map(amount, centres.tolist()))
    if len(centres) > _MOST_BARS:
        low, high = np.quantile(values, [_TAIL, 1 - _TAIL])
        width = _round_width(((high - low) or np.ptp(values)) / _MOST_BARS, is_whole=not (centres % 1).any())
        first, last = np.floor(low / width), np.floor(high / width)
        counts = np.bincount((np.clip(np.floor(values / width + 1e-9), first, last) - first).astype(int))
        labels = [amount(float((first + bar) * width), 9) for bar in range(len(counts))]
        labels[0] = "< " + labels[1] if values.min() < first * width and labels[1:] else labels[0]
        labels[-1] = "≥ " + labels[-1] if values.max() >= (last + 1) * width else labels[-1]
    plot = Plot(_("Share of trials, %"), 100 * counts / len(values))
    return Chart(_("Distribution: {name}", name=name), Column(name, labels), [plot], "column", plot.name)


def _round_width(least: float, is_whole: bool) -> float:
    unit = 10 ** np.floor(np.log10(max(least, is_whole)))
    return float(next(step * unit for step in (1, 2, 5, 10) if step * unit >= least))


def _tornado(output: Output) -> Chart:
    cells, correlations = zip(*output.drivers[:_TORNADO_BARS], strict=True)
    plot = Plot(_("Rank correlation"), correlations)
    names = Column(_("Input"), [cell.label for cell in cells])
    return Chart(_('What moves "{name}"', name=output.cell.label), names, [plot], "bar", plot.name)


def fan_chart(outputs: Sequence[Output]) -> Chart:
    def at(share: int) -> list[float]:
        return [output.summary.percentiles[share] for output in outputs]

    plots = [
        Plot(_("Median"), at(50), "forecast"),
        Plot(_("25th percentile"), at(25), "model"),
        Plot(_("75th percentile"), at(75), "model"),
        Plot(_("5th and 95th percentiles"), at(5), "limit"),
        Plot(_("95th percentile"), at(95), "limit"),
    ]
    title = _("From {first} to {last}", first=outputs[0].cell.name, last=outputs[-1].cell.name)
    return Chart(title, Column(_("Place in the range"), range(1, len(outputs) + 1), "0"), plots)
