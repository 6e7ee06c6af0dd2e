"""What the office does to an auction, from its announcement to its clearing."""

from app.usecases.running.announcing import announce, rerun
from app.usecases.running.changes import cancel, move_gate
from app.usecases.running.clearing import clear, hold_result
from app.usecases.running.offers import set_atc
from app.usecases.running.paper import (
    PaperEntry,
    enter_paper_sheet,
    enter_paper_withdrawal,
    list_paper_entries,
    strike_paper_entry,
)
from app.usecases.running.planning import (
    Planned,
    PlanPreview,
    plan_long_term,
    preview_plan,
    usual_year,
)
from app.usecases.running.redating import remove_day_off, set_day_off
from app.usecases.running.schedules import change_border, set_schedule, set_sessions
from app.usecases.running.shadow import fall_back, preview_coupling, report_coupling, warn

__all__ = [
    "PaperEntry",
    "PlanPreview",
    "Planned",
    "announce",
    "cancel",
    "change_border",
    "clear",
    "enter_paper_sheet",
    "enter_paper_withdrawal",
    "fall_back",
    "hold_result",
    "list_paper_entries",
    "move_gate",
    "plan_long_term",
    "preview_coupling",
    "preview_plan",
    "remove_day_off",
    "report_coupling",
    "rerun",
    "set_atc",
    "set_day_off",
    "set_schedule",
    "set_sessions",
    "strike_paper_entry",
    "usual_year",
    "warn",
]
