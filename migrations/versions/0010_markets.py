"""The operator, its zones and its issuers become data, and a border joins any two zones."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0010"
down_revision = "0009"

_JSON, _WORD = sa.JSON(none_as_null=True), sa.String(32)
_DIRECTED = (
    *("auctions", "standing_bids", "draft_sheets", "capacity_entries"),
    *("curtailments", "default_nominations", "board_offers", "rights"),
)


def _required(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False) for name in names]


def _add_required(table: str, name: str, kind: Any, value: str) -> None:
    """SQLite adds a required column only with a default, which then stays unused."""
    op.add_column(table, sa.Column(name, kind, nullable=False, server_default=value))


def upgrade() -> None:
    tables = _add_market()
    # A new installation is filled from its market file afterwards.
    if op.get_bind().scalar(sa.text("SELECT count(*) FROM installation")):
        _state_hungary(*tables)
    _widen_borders()
    for table in _DIRECTED:
        _add_required(table, "border", sa.Text(), "")
        op.execute(f"UPDATE {table} SET border = CASE source WHEN 'HU' THEN sink ELSE source END")
    _widen_unique("default_nominations", ["participant_id"], "border", ["source", "sink"])
    _widen_unique("monthly_statements", ["participant_id", "issuer"], "currency", ["month"])


def _add_market() -> tuple[sa.Table, sa.Table, sa.Table]:
    _add_required("installation", "time_zone", sa.Text(), "Europe/Budapest")
    operator = op.create_table(
        "operator",
        sa.Column("id", sa.Integer(), primary_key=True),
        *_required(sa.Text(), "name", "eic"),
        *_required(_JSON, "days_off", "languages", "rulebooks"),
    )
    zones = op.create_table(
        "zones",
        sa.Column("code", sa.Text(), primary_key=True),
        *_required(sa.Text(), "country"),
        sa.Column("eic", sa.Text()),
        *_required(sa.Integer(), "position"),
    )
    offices = op.create_table(
        "offices",
        sa.Column("id", sa.Text(), primary_key=True),
        *_required(sa.Text(), "country"),
        *_required(_WORD, "currency"),
        *_required(_JSON, "languages"),
        *_required(sa.Integer(), "position"),
    )
    return operator, zones, offices


def _state_hungary(operator: sa.Table, zones: sa.Table, offices: sa.Table) -> None:
    rulebooks = dict.fromkeys(("yearly", "monthly"), "mavir-long-term")
    rulebooks |= {"daily": "apg-daily", "shadow": "seps-shadow"}
    own = {"id": 1, "name": "Auction office", "eic": "10X1001A1001A329", "days_off": ["HU"]}
    op.bulk_insert(operator, [own | {"languages": ["en", "hu"], "rulebooks": rulebooks}])
    neighbours = op.get_bind().execute(sa.text("SELECT country, area_eic FROM borders ORDER BY 1"))
    areas = enumerate([("HU", "10YHU-MAVIR----U"), *neighbours])
    op.bulk_insert(
        zones, [{"code": c, "country": c, "eic": eic, "position": n} for n, (c, eic) in areas]
    )
    books, languages = enumerate([("HU", "HUF"), ("AT", "EUR"), ("SK", "EUR")]), ["hu", "en"]
    op.bulk_insert(
        offices,
        [
            {"id": c, "country": c, "currency": currency, "languages": languages, "position": n}
            for n, (c, currency) in books
        ],
    )


def _widen_borders() -> None:
    for name in ("first_zone", "second_zone", "issuer"):
        _add_required("borders", name, sa.Text(), "HU")
    _add_required("borders", "days_off", _JSON, '["HU"]')
    _add_required("borders", "retired", sa.Boolean(), "0")
    op.add_column("borders", sa.Column("currency", _WORD))
    op.execute("UPDATE borders SET second_zone = country")
    borders = sa.table("borders", sa.column("country"), sa.column("days_off", _JSON))
    sharing = op.get_bind().scalars(sa.text("SELECT country FROM borders WHERE shares_days_off"))
    for country in sharing.all():
        own = borders.update().where(borders.c.country == country)
        op.get_bind().execute(own.values(days_off=["HU", country]))
    op.drop_column("borders", "shares_days_off")
    op.drop_column("borders", "area_eic")


def _widen_unique(table: str, before: list[str], added: str, after: list[str]) -> None:
    old, new = [*before, *after], [*before, added, *after]
    with op.batch_alter_table(table) as batch:
        batch.drop_constraint(op.f(f"uq_{table}_{'_'.join(old)}"), type_="unique")
        batch.create_unique_constraint(op.f(f"uq_{table}_{'_'.join(new)}"), new)
