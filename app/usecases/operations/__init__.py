"""What spans all subjects: timed work, the office's desk, audit, backup and set-up."""

from app.usecases.operations.approvals import (
    ApprovalView,
    FourEyes,
    approve,
    count_awaiting,
    get_approval,
    get_four_eyes,
    list_approvals,
    reject,
    set_four_eyes,
)
from app.usecases.operations.audit import Verification, list_audit_entries, verify
from app.usecases.operations.backup import back_up, move_database, restore
from app.usecases.operations.billing_run import (
    Due,
    correct_invoice,
    preview_billing,
    reissue_invoice,
    run_billing,
)
from app.usecases.operations.desk import Task, Unpublished, get_desk, list_unpublished
from app.usecases.operations.entsoe import (
    allocation_document,
    publication_document,
    receive_document,
    rights_document,
    rights_to_nominate,
    schedule_document,
)
from app.usecases.operations.gauges import health
from app.usecases.operations.installation import (
    About,
    about,
    initialise,
    is_installed,
    require_ready,
)
from app.usecases.operations.invoice_lines import get_invoice_lines, register_of_lines
from app.usecases.operations.overview import (
    OpenAuction,
    calendar_days,
    coming_gates,
    open_gates,
)
from app.usecases.operations.preparation import BorderPreparation, get_preparation
from app.usecases.operations.prices import (
    History,
    PriceFilter,
    latest_prices,
    price_histories,
    price_report,
)
from app.usecases.operations.readiness import require_writable
from app.usecases.operations.regulator import capacity_report, holders_report
from app.usecases.operations.sandbox import (
    demo_users,
    fellow_demo_user,
    is_demo,
    move_clock,
    open_demo,
    read_clock,
)
from app.usecases.operations.search import MOST_OF_A_KIND, Find, FindKind, find
from app.usecases.operations.servers import list_server_warnings
from app.usecases.operations.timed import Track, tick

__all__ = [
    "MOST_OF_A_KIND",
    "About",
    "ApprovalView",
    "BorderPreparation",
    "Due",
    "Find",
    "FindKind",
    "FourEyes",
    "History",
    "OpenAuction",
    "PriceFilter",
    "Task",
    "Track",
    "Unpublished",
    "Verification",
    "about",
    "allocation_document",
    "approve",
    "back_up",
    "calendar_days",
    "capacity_report",
    "coming_gates",
    "correct_invoice",
    "count_awaiting",
    "demo_users",
    "fellow_demo_user",
    "find",
    "get_approval",
    "get_desk",
    "get_four_eyes",
    "get_invoice_lines",
    "get_preparation",
    "health",
    "holders_report",
    "initialise",
    "is_demo",
    "is_installed",
    "latest_prices",
    "list_approvals",
    "list_audit_entries",
    "list_server_warnings",
    "list_unpublished",
    "move_clock",
    "move_database",
    "open_demo",
    "open_gates",
    "preview_billing",
    "price_histories",
    "price_report",
    "publication_document",
    "read_clock",
    "receive_document",
    "register_of_lines",
    "reissue_invoice",
    "reject",
    "require_ready",
    "require_writable",
    "restore",
    "rights_document",
    "rights_to_nominate",
    "run_billing",
    "schedule_document",
    "set_four_eyes",
    "tick",
    "verify",
]
