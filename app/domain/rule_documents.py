"""Which version of a legal text is in force."""

from collections.abc import Iterable
from datetime import date
from enum import StrEnum


class RuleStatus(StrEnum):
    UPCOMING = "upcoming"
    IN_FORCE = "in_force"
    SUPERSEDED = "superseded"
    WITHDRAWN = "withdrawn"

    @property
    def is_to_accept(self) -> bool:
        return self in (RuleStatus.UPCOMING, RuleStatus.IN_FORCE)


def status_on(today: date, effective_on: date, of_all_versions: Iterable[date]) -> RuleStatus:
    """The status of a version that is not withdrawn, given the days of all such versions."""
    if effective_on > today:
        return RuleStatus.UPCOMING
    is_replaced = any(effective_on < other <= today for other in of_all_versions)
    return RuleStatus.SUPERSEDED if is_replaced else RuleStatus.IN_FORCE
