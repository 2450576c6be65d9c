"""The plan as a workbook. Its totals are ordinary formulas, so it works with no add-in."""

import io
from datetime import date

from xlforecast.i18n import _
from xlforecast.planning.attention import Concern
from xlforecast.planning.planning import Plan
from xlforecast.planning.workbook import pages
from xlforecast.planning.workbook.item_chart import ItemChart
from xlforecast.planning.workbook.layout import PlanLayout
from xlforecast.planning.workbook.log_sheet import write_log
from xlforecast.planning.workbook.plan_sheet import write_plan
from xlforecast.progress import announce
from xlforecast.reports.model import Page
from xlforecast.reports.xlsx import new_workbook
from xlforecast.reports.xlsx.charts import ChartData
from xlforecast.reports.xlsx.page import PageWriter
from xlforecast.reports.xlsx.styles import Styles


def render_plan(plan: Plan, attention: list[Concern]) -> bytes:
    announce(_("Writing the plan"))
    stream, title = io.BytesIO(), _("Demand plan")
    book = new_workbook(stream, title)
    styles, layout = Styles(book), PlanLayout(plan, _("Plan"))
    item_chart = ItemChart(plan, layout, _("Item"), _("Item data"))
    summary = pages.summary(plan, layout, attention)
    others = [pages.groups(plan, layout), item_chart.page(), *pages.review(plan), pages.items(plan)]
    names = [summary.name, layout.sheet, *(page.name for page in others)]
    names += [_("Earlier overrides")] * bool(plan.carried.left_out) + [_("Chart data"), item_chart.data_sheet]
    sheets = {name: book.add_worksheet(name) for name in names}
    chart_data = ChartData(book, sheets[_("Chart data")], styles, first_column=0, top=0)

    def write(page: Page, subtitle: str | None = None) -> None:
        writer = PageWriter(sheets[page.name], styles, page)
        # The long list of a sheet is its last table.
        writer.write(title, subtitle, chart_data, None if subtitle or not writer.tables else writer.tables[-1])

    today = date.today().strftime(_("%Y-%m-%d"))
    write(summary, _("Data: {source}. Made by xlforecast on {today}.", source=plan.source, today=today))
    sheets[summary.name].set_h_pagebreaks([])
    sheets[summary.name].fit_to_pages(1, 1)
    for page in others:
        write(page)
    # Its headings repeat on every page, so the spreadsheet knows best where a page ends.
    sheets[_("Items")].set_h_pagebreaks([])
    write_plan(book, sheets[layout.sheet], styles, plan, layout)
    item_chart.write_data(sheets[item_chart.sheet], sheets[item_chart.data_sheet], styles)
    if plan.carried.left_out:
        write_log(sheets[_("Earlier overrides")], styles, plan)
    for name in (_("Chart data"), item_chart.data_sheet):
        sheets[name].hide()
    book.close()
    return stream.getvalue()
