"""The rulebooks on the shelf, each setting with its citation."""

from collections.abc import Callable, Mapping, Sequence
from hashlib import sha256
from typing import Any, NamedTuple

from sqlalchemy import select

from app.db.tables.borders import RulebookText
from app.db.tables.issuers import Office
from app.domain.access import Permission
from app.domain.errors import Invalid, NotFound, quoted
from app.domain.periods import Timeframe
from app.domain.rulebook import Rulebook
from app.domain.text import Text
from app.rulebooks import loader
from app.usecases.frame.service import Tx, query


class CitedRulebook(NamedTuple):
    rulebook: Rulebook
    settings: Sequence[tuple[str, str, Mapping[str, Any]]]

    @property
    def bases(self) -> dict[str, str]:
        """The basis of each setting that rests on no source."""
        return {key: entry["basis"] for _, key, entry in self.settings if "basis" in entry}

    @classmethod
    def of(cls, text: str) -> "CitedRulebook":
        return cls(loader.parse(text), list(loader.cited_settings(text)))


def _is_usable(tx: Tx, text: str) -> bool:
    issuer = loader.parse(text).billing.issuer
    return not issuer or tx.session.get(Office, issuer) is not None


def usable_texts(tx: Tx) -> list[str]:
    """The shelf without the rulebooks of other operators' issuers."""
    return [text for text in tx.rulebook_texts if _is_usable(tx, text)]


def _what_it_lacks(rulebook: Rulebook, timeframe: Timeframe) -> Text:
    """What a timeframe sells, in the words that set it apart from an unsuitable rulebook."""
    if timeframe.long_term:
        return Text("a flat band")
    if rulebook.kind.is_band:
        return Text("each hour")
    return Text("a session's hours") if timeframe is Timeframe.INTRADAY else Text("a whole day")


def suitable_rulebook_text(tx: Tx, rulebook_id: str, timeframe: Timeframe) -> str:
    text = tx.service.shelf.text(rulebook_id)
    rulebook = loader.parse(text)
    if not _is_usable(tx, text):
        message = Text(
            "{rulebook_id} is billed by {issuer}, which is no issuer here. Choose another.",
            rulebook_id=rulebook_id,
            issuer=rulebook.billing.issuer,
        )
        raise Invalid.at("rulebook", "unsuitable_rulebook", message)
    if not rulebook.suits(timeframe):
        message = Text(
            "A {timeframe} auction sells {sells}, and {rulebook_id} does not. Choose another.",
            timeframe=timeframe,
            sells=_what_it_lacks(rulebook, timeframe),
            rulebook_id=rulebook_id,
        )
        raise Invalid.at("rulebook", "unsuitable_rulebook", message)
    return text


@query(Permission.PUBLIC)
def list_rulebooks(tx: Tx) -> list[CitedRulebook]:
    return [CitedRulebook.of(text) for text in usable_texts(tx)]


@query(Permission.PUBLIC)
def get_rulebook(tx: Tx, rulebook_id: str) -> CitedRulebook:
    if rulebook_id not in tx.service.shelf.ids():
        raise NotFound(Text("There is no rulebook {rulebook_id}.", rulebook_id=quoted(rulebook_id)))
    return CitedRulebook.of(tx.service.shelf.text(rulebook_id))


def stored_ids(tx: Tx, is_wanted: Callable[[Rulebook], object]) -> list[int]:
    """The ids of the stored rulebook texts that pass a test, so that a query can use a setting."""
    texts = tx.session.execute(select(RulebookText.id, RulebookText.text))
    return [key for key, text in texts if is_wanted(loader.parse(text))]


def stored(tx: Tx, text_id: int) -> Rulebook:
    return loader.parse(tx.session.get_one(RulebookText, text_id).text)


def stored_text(tx: Tx, text: str) -> RulebookText:
    """The row that stores a rulebook's text. It is added if there is none."""
    digest = sha256(text.encode()).hexdigest()
    row = tx.session.scalar(select(RulebookText).where(RulebookText.sha256 == digest))
    if row is None:
        tx.session.add(row := RulebookText(sha256=digest, text=text))
        tx.session.flush()
    return row
