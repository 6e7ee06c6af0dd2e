"""Much compensation, stored directly: real curtailments would take minutes to make as much."""

from datetime import timedelta

from sqlalchemy import select

from app.db.tables.curtailment import Compensation, Curtailment
from app.db.tables.rights import Right
from app.domain.access import TIMER
from app.domain.periods import at, month_start
from app.usecases.frame.service import Call, writing


def compensate(service, month, curtailments, amount=lambda: 100):
    """Each curtailment takes 1 MW for an hour from every right that covers the month."""
    with writing(Call(service, TIMER)) as tx:
        covering = select(Right).where(Right.start <= at(month), Right.end > at(month))
        rights = tx.session.scalars(covering.order_by(Right.id)).all()
        for hour in range(curtailments):
            start = at(month) + timedelta(hours=hour % 600)
            end = start + timedelta(hours=1)
            cause = Curtailment(
                border=rights[0].border,
                source=rights[0].source,
                sink=rights[0].sink,
                start=start,
                end=end,
                remaining_mw=[0],
                before_mw=[len(rights)],
                reason="A line has failed.",
                force_majeure=False,
                entered_at=tx.now,
            )
            tx.audit("curtailment.entered", "test", [cause])
            tx.session.flush()
            rows = [
                Compensation(
                    curtailment_id=cause.id,
                    right_id=right.id,
                    month=month,
                    cut_rows=[[start.isoformat(), end.isoformat(), 1, 100]],
                    amount=amount(),
                    bill_on=month_start(month, 1),
                )
                for right in rights
            ]
            tx.audit("compensation.planned", "test", rows)
