"""Taking over what a former system holds."""

from app.usecases.moving_in.importing import (
    Outcome,
    Progress,
    import_table,
    list_progress,
    preview_import,
    table_template,
)

__all__ = [
    "Outcome",
    "Progress",
    "import_table",
    "list_progress",
    "preview_import",
    "table_template",
]
