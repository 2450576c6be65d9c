"""Records that are not what happened: failed, refunded, planned, or someone's forecast."""

import re
from dataclasses import dataclass
from itertools import filterfalse

import numpy as np

from xlforecast.files.advice import EVERY, remedy
from xlforecast.files.layouts import words
from xlforecast.files.layouts.kinds import Kind
from xlforecast.files.layouts.marks import truth_value
from xlforecast.files.layouts.table import Table
from xlforecast.files.notes import Notes
from xlforecast.files.sheet import ReadOptions
from xlforecast.i18n import _, listed

_UNDONE = (
    r"fail|declin|reject|cancel|void|refund|return(?!ing)|revers|charge.?back|expired|denied|отмен|отклон|отказ|возврат"
    r"|возвращ|аннул|ошибк|неуспе|storn|abgelehnt|fehlgeschl|erstatt|retour|annul|rembours|[eé]chou|refus[eé]|anulad"
    r"|rechaz|devuel|devol|reembols|fallid|recusad|estorn|rimbors|anulow|zwrot|iptal|iade|скасов|поверн"
)
_IS_UNDONE = re.compile(rf"(?!(?:not?|non|не|без|sin|sem)\b)(?:\w+[\W_]+){{0,2}}(?:{_UNDONE})", re.IGNORECASE)
_FLAGS_UNDONE = re.compile(rf"(?:(?:is|was|order)[\W_]?)?(?:{_UNDONE})\w*\W*$", re.IGNORECASE)
_IS_DRAFT = re.compile(r"(?:draft|quote|test|черновик|entwurf|brouillon|borrador|rascunho)$", re.IGNORECASE)
_COMES_IN = re.compile(
    r"(?:.*[\W_])?(?:in|inbound|inflow|income|credit|deposit|salary|revenue|receipt|restock|приход|доход|поступление"
    r"|зарплата|eingang|einnahme|entr[eé]e|recette|entrada|ingreso|receita|entrata|przych[oó]d|gelir|giri[sş])[snы]?\W*$",
    re.IGNORECASE,
)
_GOES_OUT = re.compile(
    r"(?:.*[\W_])?(?:out|outbound|outflow|expense|debit|withdrawal|rent|cogs|расход|списание|аренда|ausgang|ausgabe"
    r"|sortie|d[eé]pense|sa[ií]da|salida|egreso|gasto|despesa|uscita|wydatek|gider|[cç][ıi]k[ıi][sş])[snы]?\W*$",
    re.IGNORECASE,
)
# A credit card and a debit card both bring money in, and so do meals eaten in and taken out.
_WAY_TO_PAY = re.compile(r".*(?:pay|card|tender|funding|dining|order|оплат|карт|pag[oa]|zahl|paie)", re.IGNORECASE)
_STATUS = re.compile(
    r".*(?:stat[ue]|scenario|version|статус|состоян|сценари|estado|situa|[eé]tat|durum)", re.IGNORECASE
)
_NOT_A_STATUS = re.compile(r".*(?:reason|topic|subject|issue|comment|note|причин|тема|коммент|motiv)", re.IGNORECASE)
_CURRENCY = re.compile(
    r"(?:.*[\W_])?(?:currency|валюта|w[aä]hrung|devise|moneda|moeda|valuta|waluta)\W*$", re.IGNORECASE
)
_MOST_LABELS = 20
_SAMPLE = 2000


@dataclass(frozen=True)
class Status:
    """A column's labels that put a record in doubt, its other labels, and the records in doubt."""

    column: str
    doubtful: list[str]
    sound: list[str]
    records: np.ndarray

    @property
    def conditions(self) -> list[str]:
        return [f"{self.column}={label}" for label in self.sound]


def _columns_of_few_labels(table: Table, settled: set[str], *kinds: Kind) -> list[str]:
    names = [name for name in table.names_of(*kinds) if name not in settled]
    return [name for name in names if len(set(table.cells(name)[:_SAMPLE])) <= _MOST_LABELS]


def _status(table: Table, name: str, doubtful: list[str]) -> Status | None:
    codes, labels = table.labels(name)
    sound = [labels[code] for code in np.argsort(-np.bincount(codes)).tolist() if labels[code] not in doubtful]
    if not (doubtful and sound):
        return None
    return Status(name, doubtful, sound, np.isin(codes, [labels.index(label) for label in doubtful]))


def without_plans(table: Table, settled: set[str], options: ReadOptions, notes: Notes) -> Table:
    """Where a column marks some records as actual and others as planned or forecast, keep the actual ones."""
    for name in _columns_of_few_labels(table, settled, Kind.TEXT):
        labels = table.labels(name)[1]
        planned = list(filter(words.PLANNED.match, labels))
        is_marked = any(map(words.ACTUAL.match, labels)) or (
            set(labels) - set(planned) == {""} and _ends_in(table, name)
        )
        if is_marked and (status := _status(table, name, planned)):
            text = _(
                'Records with {labels} in "{name}" are not what happened, and were left out ({count}). '
                "To keep them, {remedy}.",
                labels=_quoted(planned),
                name=name,
                count=int(status.records.sum()),
                remedy=remedy(options, notes, "where", f"{name}={EVERY}"),
            )
            notes.warn(text)
            return table.with_records(~status.records)
    return table


def _ends_in(table: Table, name: str) -> bool:
    """Whether every record with a label is later than every one without."""
    assert table.axis
    codes, labels = table.labels(name)
    is_blank, stamps = codes == labels.index(""), table.axis.stamps
    return not is_blank.all() and bool(stamps[~is_blank].min() > stamps[is_blank].max())


def doubtful_statuses(table: Table, settled: set[str]) -> list[Status]:
    """The columns that mark some records as failed, cancelled, refunded or only planned."""
    found = []
    flags = [name for name in table.names_of(Kind.FLAG, Kind.NUMBER) if _FLAGS_UNDONE.match(name)]
    for name in [*_columns_of_few_labels(table, settled, Kind.TEXT), *(name for name in flags if name not in settled)]:
        labels = table.labels(name)[1]
        if name in flags:
            is_flag = all(label in ("", "0", "1") or truth_value(label) is not None for label in labels)
            doubtful = [label for label in labels if is_flag and (label == "1" or truth_value(label))]
        elif _STATUS.match(name):
            doubtful = [t for t in labels if _IS_UNDONE.match(t) or words.PLANNED.match(t) or _IS_DRAFT.match(t)]
        else:
            doubtful = [] if _NOT_A_STATUS.match(name) else list(filter(_IS_UNDONE.match, labels))
        if status := _status(table, name, doubtful):
            found.append(status)
    return found


def opposite_flows(table: Table, settled: set[str]) -> Status | None:
    """A column that marks some records as coming in and others as going out. The rarer kind is the one in doubt."""
    for name in filterfalse(_WAY_TO_PAY.match, _columns_of_few_labels(table, settled, Kind.TEXT)):
        codes, labels = table.labels(name)
        outgoing = list(filter(_GOES_OUT.match, labels))
        incoming = [label for label in labels if _COMES_IN.match(label) and label not in outgoing]
        if incoming and outgoing:
            counts = dict(zip(labels, np.bincount(codes).tolist(), strict=True))
            rarer = min(incoming, outgoing, key=lambda kind: sum(counts[label] for label in kind))
            return _status(table, name, rarer if len(incoming) + len(outgoing) == len(labels) else incoming)
    return None


def mixed_currencies(table: Table, settled: set[str]) -> Status | None:
    """Every currency but the commonest is in doubt."""
    for name in filter(_CURRENCY.match, _columns_of_few_labels(table, settled, Kind.TEXT)):
        codes, labels = table.labels(name)
        counts = np.bincount(codes) * np.array(list(map(bool, labels)))
        usual = labels[int(counts.argmax())].casefold()
        return _status(table, name, [label for label in labels if label.casefold() not in ("", usual)])
    return None


def _quoted(labels: list[str]) -> str:
    return listed([f'"{label}"' for label in labels])


def describe(status: Status, count: int) -> str:
    return _(
        'Records with {labels} in "{name}" are in the sums ({count}).',
        labels=_quoted(status.doubtful),
        name=status.column,
        count=count,
    )
