"""The causality report: which series help to forecast which."""

from dataclasses import asdict, dataclass
from itertools import permutations

from xlforecast.errors import Refusal, Unanswered
from xlforecast.files.series.mixed_frequencies import Aligned, read_aligned
from xlforecast.files.source import Source
from xlforecast.i18n import N_, _, listed, percent
from xlforecast.methods.granger import GrangerTest, granger_test
from xlforecast.methods.granger_ssa import SsaTest, as_test_size, granger_ssa, joint_forecast
from xlforecast.methods.significance import is_significant
from xlforecast.progress import steps
from xlforecast.reports.model import (
    MIXED,
    P_VALUE,
    PERCENT,
    WHOLE,
    Column,
    Finding,
    Page,
    Report,
    Table,
    conclusion_page,
    marked_rows,
)
from xlforecast.reports.registry import report_kind
from xlforecast.reports.sections import over_time
from xlforecast.reports.sections.over_time import TimeAxis

_ALL_PAIRS_UP_TO, _HORIZON = 5, 6


@dataclass(frozen=True)
class Link:
    cause: str
    effect: str
    classical: GrangerTest
    held_out: SsaTest
    interpolated: bool
    # The links that share the significance level: those into the target, or all the rest.
    among: int = 1

    @property
    def gain(self) -> float:
        return self.held_out.gain

    @property
    def helps(self) -> bool:
        return self.held_out.helps(self.among)

    @property
    def verdict(self) -> str:
        fits = is_significant(self.classical.p_value, self.among)
        text = _("helps") if self.helps else _("in the fit only") if fits else _("no evidence")
        return _("{verdict}; unreliable", verdict=text) if self.interpolated else text


@report_kind("causality", N_("Causality"), icon="TraceDependents", demo="synthetic_freight")
def causality(
    source: Source,
    /,
    column: str | None = None,
    factors: str | None = None,
    external: str | None = None,
    control: str | None = None,
    goal: str | None = None,
    test_size: int | None = None,
    horizon: int | None = None,
    level: float = 0.95,
) -> Report:
    """Which series help to forecast which, by two Granger tests, and the target's forecast with their help.

    Series may have different frequencies: as columns with blanks, with date columns of their own, or on several
    sheets. All are brought to the target's. An interpolated series is used only at shifts at which it is already
    known. With groups, external series are tested on control and goal series, and control series on goal series.

    Args:
        column: The column to analyse, by name, letter or number. By default, the first column of numbers.
        factors: The factors' columns, separated by commas. By default, all the others.
        external: The series that nobody here controls, separated by commas.
        control: The series that are set by decisions, separated by commas.
        goal: The series that are results, besides the target, separated by commas.
        test_size: How many of the latest values to test on. By default, a quarter.
        horizon: How many steps to forecast. By default, 6.
        level: The confidence of the limits. By default, 0.95.
    """
    data = read_aligned(source, column)
    target, links, failures = data.target, [], []
    pairs = _pairs(
        data,
        _chosen(data, factors, "factors"),
        [_chosen(data, *given) for given in ((external, "external"), (control, "control"), (goal, "goal"))],
    )
    for cause, effect in steps(_("Testing pairs of series"), pairs):
        y, x = data.columns[effect], data.columns[cause]
        among = sum((other == target) == (effect == target) for _cause, other in pairs)
        try:
            tests = granger_test(y, x), granger_ssa(y, x, test_size=test_size, delay=data.spacing[cause])
            links.append(Link(cause, effect, *tests, max(data.spacing[cause], data.spacing[effect]) > 1, among))
        except Refusal as reason:
            failures.append(
                _("{cause} → {effect} could not be tested. {reason}", cause=cause, effect=effect, reason=reason)
            )
    if not links:
        raise Refusal(failures[0])
    helpers = [link for link in links if link.effect == target and link.helps]
    series, size = data.series(target), as_test_size(test_size, len(data.columns[target]))
    causes, delays = [data.columns[link.cause] for link in helpers], [data.spacing[link.cause] for link in helpers]
    forecast = joint_forecast(
        series.values, causes, delays, min(_HORIZON, size // 2) if horizon is None else horizon, size, level
    )
    axis = TimeAxis(series, len(forecast.mean))

    findings = [*_findings(target, links, helpers), *over_time.forecast_findings(series, axis, forecast, level)]
    findings += [Finding(failure, warning=True) for failure in failures[:5]]
    blocks, long_forecast = over_time.forecast_blocks(series, axis, forecast, level)
    overview, *details = _tables(links, size)
    pages = [conclusion_page(findings, blocks[0], overview, *blocks[1:]), *long_forecast, Page(_("Tests"), details)]
    results = {
        "column": target,
        "links": [asdict(link) | {"helps": link.helps} for link in links],
        "untested": failures,
        **over_time.forecast_results(axis, forecast, level),
    }
    return Report(_("What helps to forecast {name}", name=target), pages, results)


def _chosen(data: Aligned, wanted: str | None, option: str) -> list[str]:
    names = {name.casefold(): name for name in data.columns}
    parts = [part.strip() for part in (wanted or "").split(";" if ";" in (wanted or "") else ",") if part.strip()]
    for part in parts:
        if part.casefold() not in names:
            raise Unanswered(_('No single column is called "{name}".', name=part), option, list(data.columns))
    return [names[part.casefold()] for part in parts]


def _pairs(data: Aligned, candidates: list[str], groups: list[list[str]]) -> list[tuple[str, str]]:
    target = data.target
    others = [
        name for name in candidates or [name for group in groups for name in group] or data.columns if name != target
    ]
    if not others:
        raise Refusal(_('There is no column of numbers besides "{name}". Add a column per factor.', name=target))
    pairs = [(name, target) for name in others]
    if any(groups):
        external, control, goal = groups
        pairs += [(cause, effect) for cause in external for effect in control + goal]
        pairs += [(cause, effect) for cause in control for effect in goal]
    else:
        pairs += [(target, name) for name in others] + (
            list(permutations(others, 2)) if len(others) < _ALL_PAIRS_UP_TO else []
        )
    return [(cause, effect) for cause, effect in dict.fromkeys(pairs) if cause != effect]


def _findings(target: str, links: list[Link], helpers: list[Link]) -> list[Finding]:
    findings = [
        Finding(
            _(
                "{cause} helps to forecast {effect} at a shift of {shift}: "
                "on held-out data the squared error is {gain} lower.",
                cause=link.cause,
                effect=target,
                shift=link.held_out.shift,
                gain=percent(link.gain, 0),
            )
        )
        for link in helpers
    ] or [Finding(_("No series was shown to help, so {name} is forecast from its own past.", name=target))]
    text = _(
        "This is predictive value, and no proof of cause: a third thing may move both series. "
        "The more links are tested, the stronger each must be to count. Links tested: {count}.",
        count=len(links),
    )
    findings.append(Finding(text))
    if shaky := [f"{link.cause} → {link.effect}" for link in links if link.interpolated]:
        text = _(
            "Interpolation invents a smooth path and borrows from later values, so these tests are unreliable: "
            "{links}.",
            links=listed(shaky, 4),
        )
        findings.append(Finding(text, warning=True))
    return findings


def _tables(links: list[Link], test_size: int) -> list[Table]:
    def figures(test: str, *columns: tuple[str, str, str | None]) -> list[Column]:
        return [
            Column(title, [getattr(getattr(link, test), name) for link in links], shown)
            for title, name, shown in columns
        ]

    pair = [Column(_("Cause"), [link.cause for link in links]), Column(_("Effect"), [link.effect for link in links])]
    shift = figures("held_out", (_("Shift"), "shift", WHOLE))
    gain, verdict = (
        Column(_("Error lower by"), [link.gain for link in links], PERCENT),
        Column(_("Verdict"), [link.verdict for link in links]),
    )
    classical = figures(
        "classical",
        (_("Differences"), "differences", WHOLE),
        (_("Seasons in a cycle"), "period", WHOLE),
        (_("Lags"), "lags", WHOLE),
        ("F", "f", "0.00"),
        (_("p-value"), "p_value", P_VALUE),
    )
    held_out = figures(
        "held_out",
        (_("Window"), "window", WHOLE),
        (_("Rank"), "rank", WHOLE),
        (_("MSE alone"), "mse_alone", MIXED),
        (_("MSE joint"), "mse_joint", MIXED),
        ("T", "statistic", "0.00"),
        (_("p-value"), "p_value", P_VALUE),
    )
    note = _(
        "Values held out: {count}. Every choice was made before them. The p-value comes from surrogates, not from T. "
        "The forecast's limits use the same values, which also picked its helpers, so they may be a little narrow.",
        count=test_size,
    )
    return [
        Table(
            _("Links"),
            [*pair, *shift, gain, verdict],
            marked=marked_rows([i for i, link in enumerate(links) if link.helps], 5),
        ),
        Table(_("The classical Granger test"), [*pair, *classical]),
        Table(_("The SSA test on held-out data"), [*pair, *shift, *held_out], note),
    ]
