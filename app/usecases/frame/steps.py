"""What a subject offers to timed work and to `verify`. `operations` lists them all."""

from collections.abc import Callable, Iterable
from datetime import datetime
from typing import NamedTuple

from app.domain.text import Text
from app.usecases.frame.service import Call, Tx


class Job(NamedTuple):
    """One piece of work that is due. `run` checks again under the lock, and says what it did."""

    subject: str
    run: Callable[[Call], str | None]
    note_failure: Callable[[Call, Text], None] | None = None


class LongJob(NamedTuple):
    """A job of many transactions. Between them `run` calls its second argument, to give way."""

    subject: str
    run: Callable[[Call, Callable[[], None]], str | None]


class TimedStep(NamedTuple):
    """`due` only reads. `next_moment` is when the clock alone next makes work for this step.

    A sandbox's clock stops there, and an idle server need not look before.
    """

    due: Callable[[Tx], Iterable[Job | LongJob]]
    next_moment: Callable[[Tx], datetime | None]


# Gives a sentence for each place where the stored data contradicts itself.
Check = Callable[[Tx], Iterable[Text | str]]
