"""Reports the Hungarian office's documents to the tax authority, NAV."""

from app.usecases.tax.queueing import Queued, retry_reports, send_report, send_reports
from app.usecases.tax.reports import (
    NavOutbox,
    ReportView,
    get_nav_backlog,
    get_nav_outbox,
    get_report,
    list_reports,
)
from app.usecases.tax.sending import report_due

__all__ = [
    "NavOutbox",
    "Queued",
    "ReportView",
    "get_nav_backlog",
    "get_nav_outbox",
    "get_report",
    "list_reports",
    "report_due",
    "retry_reports",
    "send_report",
    "send_reports",
]
