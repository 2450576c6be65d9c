"""A country's days off, as the reports on a series use them."""

from xlforecast.errors import Refusal
from xlforecast.files.notes import Notes
from xlforecast.files.series.dataset import TimeSeries
from xlforecast.i18n import _
from xlforecast.methods.days_off import DaysOff, country_of


def country_days_off(notes: Notes, series: TimeSeries, horizon: int, code: str | None) -> DaysOff:
    """Look up the days off over a series and its forecast, and warn of the years that are not known."""
    if not code:
        return DaysOff()
    country = country_of(code)
    if series.timeline is None:
        raise Refusal(_("country: holidays need dates, and none were found. Add a column of dates."))
    moments = series.timeline.moments
    first, last = moments[0].year, [*moments[-1:], *series.timeline.following(horizon)][-1].year
    if unknown := country.unknown_in(first, last):
        notes.warn(unknown)
    notes.note(_("The public holidays and transferred days off are those of {country}.", country=country.code))
    # The last step may reach into another year, and a day is compared with its neighbours.
    return country.days_off(first - 1, last + 1)
