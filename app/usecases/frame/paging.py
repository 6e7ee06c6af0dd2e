"""Every list is read a page at a time."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

from sqlalchemy import Select

from app.domain.errors import Invalid
from app.domain.text import Text
from app.usecases.frame.service import Tx

T = TypeVar("T")
U = TypeVar("U")


class Paging(NamedTuple):
    page: int = 1
    limit: int = 100
    # A column's name, after a minus for the reverse order.
    sort: str | None = None

    def cut(self, statement: Select[*tuple[Any, ...]], *sortable: Any) -> Select[*tuple[Any, ...]]:
        """Sort the query and limit it to the page. One extra row shows whether more follow."""
        if self.sort:
            column = self._chosen({each.key: each for each in sortable})
            order = column.desc() if self.sort.startswith("-") else column
            statement = statement.order_by(None).order_by(order, *column.table.primary_key)
        return statement.offset((self.page - 1) * self.limit).limit(self.limit + 1)

    def among(self, rows: Sequence[T], sortable: Mapping[str, Callable[[T], Any]]) -> "Page[T]":
        """Sort and page rows that are already in memory. Empty values sort first."""
        if self.sort:
            key = self._chosen(sortable)
            reverse = self.sort.startswith("-")
            rows = sorted(rows, key=lambda row: (key(row) is not None, key(row)), reverse=reverse)
        return self.of(rows[(self.page - 1) * self.limit :])

    def _chosen(self, sortable: Mapping[str, U]) -> U:
        if (name := str(self.sort).removeprefix("-")) in sortable:
            return sortable[name]
        names = ", ".join(sortable) or "nothing"
        raise Invalid.at(
            "sort", "bad_value", Text("This list can be sorted by {names}.", names=names)
        )

    def of(self, rows: Sequence[T]) -> "Page[T]":
        return Page(rows[: self.limit], self.page, len(rows) > self.limit)


@dataclass(frozen=True, slots=True)
class Page(Generic[T]):
    items: Sequence[T]
    number: int = 1
    has_next: bool = False

    def map(self, convert: Callable[[T], U]) -> "Page[U]":
        return Page([convert(item) for item in self.items], self.number, self.has_next)


def page_of(tx: Tx, statement: Select[T], paging: Paging, *sortable: Any) -> Page[T]:
    return paging.of(tx.session.scalars(paging.cut(statement, *sortable)).all())
