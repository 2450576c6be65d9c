"""What goes into a sum of records: each order's value once, and a word on the records that may not belong there."""

import numpy as np

from xlforecast.errors import Unanswered
from xlforecast.files.advice import EVERY, remedy
from xlforecast.files.layouts.measures import Measure, measure_named
from xlforecast.files.notes import first_few
from xlforecast.files.series import statuses
from xlforecast.files.series.dataset import Dataset
from xlforecast.files.series.orders import Evidence, Orders, later_lines
from xlforecast.i18n import _, listed
from xlforecast.methods.checks import Floats

ONCE_PER_ORDER = "sum-orders"
EVERY_LINE = "sum-lines"
# Repeats in less than this share of the records are worth a warning, but no question.
_SHARE_WORTH_ASKING = 0.05


def repeated_lines(data: Dataset, name: str, amounts: Floats, series: np.ndarray) -> np.ndarray:
    """Which records only repeat their order's value, and must not be counted again."""
    options, nothing = data.options, np.zeros(len(amounts), bool)
    repetition = data.orders.repetition(name) if data.orders and options.aggregate != EVERY_LINE else None
    if repetition is None:
        return nothing
    is_repeat = later_lines(data.table, repetition.key, series, np.nan_to_num(amounts)) & ~np.isnan(amounts)
    count, is_sure = int(is_repeat.sum()), repetition.evidence == Evidence.LINES_ADD_UP
    if repetition.key:
        found = _('"{name}" is the same on all the lines of each "{key}".', name=name, key=repetition.key)
    else:
        found = _('"{name}" is the same on all the lines with the same date and time.', name=name)
    if is_sure or repetition.evidence == Evidence.LINES_DIFFER or options.aggregate == ONCE_PER_ORDER:
        text = found + " " + _("It was counted once for each order.")
        if is_sure:
            text += " " + _("It agrees with the sum of the order's lines.")
        elif options.aggregate != ONCE_PER_ORDER:
            advice = remedy(options, data.notes, "aggregate", EVERY_LINE)
            text += " " + _("If it is each line's own, {remedy}.", remedy=advice)
        data.notes.tell(text, not is_sure and options.aggregate != ONCE_PER_ORDER)
        if series.any() or count < later_lines(data.whole, repetition.key).mean() * len(amounts) / 2:
            data.warn(_('"{name}" belongs to whole orders, so it includes their other lines too.', name=name))
        return is_repeat
    if not options.aggregate and count >= _SHARE_WORTH_ASKING * len(amounts):
        question = found + " " + _("Is it the order's value, to count once, or each line's own?")
        raise Unanswered(question, "aggregate", [ONCE_PER_ORDER, EVERY_LINE])
    if count:
        advice = remedy(options, data.notes, "aggregate", ONCE_PER_ORDER)
        data.warn(
            found
            + " "
            + _("The repeats were all counted ({count}). To count each once, {remedy}.", count=count, remedy=advice)
        )
    return nothing


def tell_of_doubtful_records(data: Dataset, name: str, amounts: Floats, keys: list[str]) -> None:
    """Warn of failed or refunded records in a sum, and of money in several currencies. A button asks."""
    options, settled = data.options, data.settled_columns | set(keys)
    # A bank's statement gives most of its records a minus sign.
    usual_sign = -1 if (amounts < 0).sum() > (amounts > 0).sum() else 1
    for status in statuses.doubtful_statuses(data.table, settled):
        # A refund with the opposite sign is rightly taken off.
        if not (count := int((usual_sign * amounts[status.records] > 0).sum())):
            continue
        text = statuses.describe(status, count)
        if options.can_ask:
            choices = [" & ".join(status.leaving_out), f"{status.column}={EVERY}"]
            raise Unanswered(text + " " + _("Which records are to be added up?"), "where", choices)
        advice = remedy(options, data.notes, "where", *status.leaving_out)
        data.warn(text + " " + _("To leave them out, {remedy}.", remedy=advice))
    is_money = measure_named(name) in (Measure.REVENUE, Measure.MONEY, Measure.SIDE_AMOUNT)
    documents = statuses.other_documents(data.table, settled)
    if documents and amounts[documents.records].any():
        text = _(
            '"{name}" has other documents besides sales, and they were added up: {labels}. To keep one kind, {remedy}.',
            name=documents.column,
            labels=first_few([label for label in documents.doubtful if label], str),
            remedy=remedy(options, data.notes, "where", *documents.conditions),
        )
        data.warn(text)
    elif flows := statuses.opposite_flows(
        data.table, settled, are_signed=bool((amounts < 0).any()), are_goods=not is_money
    ):
        text = _(
            '"{name}" marks both what comes in and what goes out, and they were added up: {labels}. '
            "To keep one kind, {remedy}.",
            name=flows.column,
            labels=first_few([label for label in (*flows.doubtful, *flows.sound) if label], str),
            remedy=remedy(options, data.notes, "where", flows.conditions[0]),
        )
        data.warn(text)
    if is_money and (column := statuses.currency_column(data.table, name)) and column not in settled:
        _tell_of_currencies(data, column, amounts)
    # In a batch, each product has a unit of its own.
    if measure_named(name) == Measure.QUANTITY and not keys and (units := statuses.mixed_units(data.table, settled)):
        text = _(
            '"{name}" lists several units, whose quantities were added up as they are: {labels}. '
            "To keep one, {remedy}.",
            name=units.column,
            labels=first_few([label for label in (*units.sound, *units.doubtful) if label], str),
            remedy=remedy(options, data.notes, "where", *filter(lambda kept: not kept.endswith("="), units.conditions)),
        )
        data.warn(text)


def _tell_of_currencies(data: Dataset, column: str, amounts: Floats) -> None:
    options = data.options
    if mixed := statuses.all_but_commonest(data.table, column):
        text = _(
            '"{name}" lists several currencies, whose amounts were added up as they are: {labels}. '
            "To keep one, {remedy}.",
            name=mixed.column,
            labels=listed([label for label in (*mixed.sound, *mixed.doubtful) if label]),
            remedy=remedy(options, data.notes, "where", mixed.conditions[0]),
        )
        data.warn(text)
    elif statuses.unnamed_currency(data.table, column):
        blank = statuses.unnamed_currency(Orders(data.table).with_labels_on_every_line([column]), column)
        if blank and amounts[blank.records].any() and amounts[~blank.records].any():
            text = _(
                'Records with a blank in "{name}" may be in another currency, and were added to those in {label} '
                "({count}). To keep one, {remedy}.",
                name=column,
                label=blank.sound[0],
                count=int(np.count_nonzero(amounts[blank.records])),
                remedy=remedy(options, data.notes, "where", blank.conditions[0]),
            )
            data.warn(text)
