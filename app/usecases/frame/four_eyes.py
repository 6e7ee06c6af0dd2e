"""Makes a use case wait for a second person, where an admin has asked for that.

The first call does its work and undoes it, so it is refused for whatever would refuse it. Its
arguments are stored with a digest of its effect. The approval makes the same call again, and
commits only if the effect is still the same.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Concatenate, NamedTuple, ParamSpec, TypeVar

from sqlalchemy import select

from app.db import arguments
from app.db.chain import digest
from app.db.tables.approvals import Approval
from app.domain.access import Permission
from app.domain.approvals import ApprovalStatus, AwaitsApproval, Duty
from app.domain.errors import Conflict
from app.domain.text import Text
from app.usecases.frame.service import Call, Tx, UseCase, first_answer, once, writing

P = ParamSpec("P")
R = TypeVar("R")


class Proposal(NamedTuple):
    """What a call is about to do, as its approver reads it.

    The effect is the `facts`, those that `outcome` takes from the call's answer, and the `pin`,
    which has what is too long to show. The `warnings` may change with the clock, and so may
    those that `cautions` takes from the answer.
    """

    title: Text
    facts: Sequence[Text]
    pin: object = None
    warnings: Sequence[Text] = ()
    outcome: Callable[[Any], Sequence[Text]] = lambda _: ()
    cautions: Callable[[Any], Sequence[Text]] = lambda _: ()
    # Set where the call needs another permission than its use case's.
    permission: Permission | None = None

    def after(self, answer: object) -> "Proposal":
        return self._replace(
            facts=[*self.facts, *self.outcome(answer)],
            warnings=[*self.warnings, *self.cautions(answer)],
        )

    @property
    def effect(self) -> str:
        return digest([self.title, self.facts, self.pin])


class _Stopped(Exception):
    def __init__(self, proposal: Proposal) -> None:
        self.proposal = proposal


class Guarded(UseCase[P, R]):
    """A use case that can wait for approval. Its work must go through `once`.

    Its `name` is part of the stored format.
    """

    def __init__(
        self,
        name: str,
        duty: Duty,
        inner: UseCase[P, R],
        propose: Callable[Concatenate[Tx, P], Proposal | None],
    ) -> None:
        super().__init__(inner.permission, self._request_or_run, inner)
        self.name, self.duty, self._inner, self._propose = name, duty, inner, propose

    def _request_or_run(self, call: Call, /, *args: P.args, **kwargs: P.kwargs) -> R:
        # Under a key of its own, since the answer to keep is the request, not the use case's.
        retry = call.retry and call.retry._replace(key=digest(["approval", call.retry.key]))

        def guard(tx: Tx, work: Callable[[], R]) -> R:
            if known := first_answer(tx, retry):
                request = tx.session.get_one(Approval, known.answer)
                raise AwaitsApproval(request.id, request.status_at(tx.now))
            duties = tx.installation.four_eyes or ()
            is_on = self.duty in duties or tx.further_duty in duties
            if not is_on or (proposal := self._propose(tx, *args, **kwargs)) is None:
                return work()
            proposal = proposal.after(work())
            tx.run_checks()
            raise _Stopped(proposal)

        try:
            return self._inner(replace(call, guard=guard), *args, **kwargs)
        except _Stopped as stopped:
            proposal = stopped.proposal
        with writing(call) as tx:
            stored = arguments.stored((args, kwargs))
            filed = once(tx, retry, lambda: self._file(tx, stored, proposal).id)
        raise AwaitsApproval(filed, ApprovalStatus.PENDING)

    def _file(self, tx: Tx, stored: list[Any], proposal: Proposal) -> Approval:
        """Store the request, unless an equal one is pending: otherwise both could be approved."""
        same = select(Approval).filter_by(
            action=self.name, effect=proposal.effect, status=ApprovalStatus.PENDING
        )
        for each in tx.session.scalars(same):
            if each.status_at(tx.now) is ApprovalStatus.PENDING:
                return each
        request = Approval(
            action=self.name,
            arguments=stored,
            effect=proposal.effect,
            duty=self.duty,
            permission=(proposal.permission or self.permission).name,
            title=proposal.title,
            facts=Text.lines([*proposal.facts, *proposal.warnings]),
            requested_by=tx.actor.name,
            requested_at=tx.now,
            status=ApprovalStatus.PENDING,
        )
        tx.audit("approval.requested", str(proposal.title), [request], duty=self.duty)
        tx.session.flush()
        return request

    def carry_out(self, call: Call, request: Approval, grant: Callable[[Tx], None]) -> None:
        """`grant` closes the request, or refuses, in the transaction that carries it out."""
        args, kwargs = arguments.restored(request.arguments)

        def guard(tx: Tx, work: Callable[[], R]) -> R:
            grant(tx)
            if proposal := self._propose(tx, *args, **kwargs):
                answer = work()
                if proposal.after(answer).effect == request.effect:
                    return answer
            raise _outdated()

        try:
            self._inner(replace(call, retry=None, guard=guard), *args, **kwargs)
        except Conflict as refusal:
            # The preview was its author's, so the approver cannot repeat it.
            if refusal.code == "preview_outdated":
                raise _outdated() from None
            raise


def _outdated() -> Conflict:
    detail = Text(
        "Things have changed since this was requested, so it would no longer do what it says. "
        "Reject it, and have it requested again."
    )
    return Conflict("request_outdated", detail)


def four_eyes(
    name: str, duty: Duty, propose: Callable[..., Proposal | None]
) -> Callable[[UseCase[P, R]], Guarded[P, R]]:
    """`propose` takes a `Tx` and the call's arguments. With None, that call needs no approval.

    A use case that also falls under another duty sets `tx.further_duty` before it calls `once`.
    """
    return lambda inner: Guarded(name, duty, inner, propose)


def differences(before: object, after: Mapping[str, object]) -> list[Text]:
    """A line for each attribute of a stored thing that would get another value."""
    return [
        Text(
            "{name}: from {old} to {new}",
            name=name,
            old=_shown(getattr(before, name, None)),
            new=_shown(new),
        )
        for name, new in after.items()
        if (getattr(before, name, None) or None) != (new or None)
    ]


def _shown(value: object) -> Text | str:
    if isinstance(value, list):
        value = ", ".join(value)
    return f"“{value}”" if value else Text("nothing")
