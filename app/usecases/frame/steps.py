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


class TimedStep(NamedTuple):
    """`due` only reads. `next_moment` is where a sandbox's clock must stop for this step."""

    due: Callable[[Tx], Iterable[Job]]
    next_moment: Callable[[Tx], datetime | None]


# Gives a sentence for each place where the stored data contradicts itself.
Check = Callable[[Tx], Iterable[Text | str]]
