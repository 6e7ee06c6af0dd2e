"""A command whose slow part runs outside the write lock, and is checked again under it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Concatenate, Generic, ParamSpec, TypeVar, cast

from app.db.reads import Reads
from app.domain.access import Permission
from app.usecases.frame.service import Call, Tx, UseCase, first_answer, once, reading, writing

P = ParamSpec("P")
R = TypeVar("R")

_PLANS_OUTSIDE_THE_LOCK = 3


@dataclass(frozen=True, slots=True)
class Prepared(Generic[R]):
    """A write that has been worked out. Both functions get a later transaction, with the lock.

    `still_holds` says whether planning again would give the same: it compares what the plan has
    read, the clock included, and writes nothing. The rows that the plan loaded belong to no session
    by then. They keep the values that they had, but a change to them is not stored.
    """

    still_holds: Callable[[Tx], bool]
    carry_out: Callable[[Tx], R]


@contextmanager
def noting_reads(tx: Tx) -> Iterator[Callable[[Tx], bool]]:
    """Gives the `still_holds` of what is planned within: all its queries have the same answers.

    So no table can be forgotten, and a write to anything else does not overtake the plan. It suits
    a plan with few queries that goes by `tx.today`, `tx.stamp` and `tx.has_passed`, but not by
    `tx.now`. What the transaction had loaded before is not checked.
    """
    reads = Reads()

    def still_holds(later: Tx) -> bool:
        is_same_time = (later.today, later.stamp) == (tx.today, tx.stamp)
        return is_same_time and later.now < tx.next_turn and reads.are_unchanged(later.session)

    with reads.recorded(tx.session):
        yield still_holds


def plan_and_write(call: Call, plan: Callable[[Tx], Prepared[R]]) -> R:
    """Like a command, this happens wholly or not at all, and once for each idempotency key.

    Where other writers keep overtaking the plan, the last one is made under the lock. So `plan` may
    be called several times, and must only read.
    """
    for _ in range(_PLANS_OUTSIDE_THE_LOCK):
        with reading(call) as tx:
            if known := first_answer(tx, call.retry):
                return cast(R, known.answer)
            prepared = plan(tx)
        with writing(call) as tx:
            if prepared.still_holds(tx):
                return once(tx, call.retry, partial(prepared.carry_out, tx))
    with writing(call) as tx:
        return once(tx, call.retry, lambda: plan(tx).carry_out(tx))


def planned(
    permission: Permission,
) -> Callable[[Callable[Concatenate[Tx, P], Prepared[R]]], UseCase[P, R]]:
    """A use case whose body is the plan. Its caller gets what `carry_out` returns."""

    def decorate(body: Callable[Concatenate[Tx, P], Prepared[R]]) -> UseCase[P, R]:
        def run(call: Call, /, *args: P.args, **kwargs: P.kwargs) -> R:
            return plan_and_write(call, lambda tx: body(tx, *args, **kwargs))

        return UseCase(permission, run, body)

    return decorate
