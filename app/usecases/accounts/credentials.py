"""The owner of each token and login, so that a server can queue requests fairly at once."""

from typing import NamedTuple

from sqlalchemy import select

from app.db.tables.accounts import ApiToken, User
from app.domain.access import Permission
from app.usecases.accounts.users import hash_secret
from app.usecases.frame.service import Tx, query


class Credentials(NamedTuple):
    """`parties` names the company, or the staff member, by the hash of each secret."""

    audit_position: int
    parties: dict[str, str]


@query(Permission.RUN_AUCTIONS)
def list_credentials(tx: Tx, known: Credentials | None = None) -> Credentials:
    """What is `known` is given back if nothing has been written since."""
    if known and known.audit_position == tx.installation.audit_position:
        return known
    owners = select(User.id, User.participant_id).where(User.active)
    logins = tx.session.execute(owners.add_columns(User.session_secret))
    tokens = owners.add_columns(ApiToken.token_hash).join(ApiToken)
    found = [(user, company, hash_secret(secret)) for user, company, secret in logins]
    found += tx.session.execute(tokens.where(ApiToken.revoked_at.is_(None))).tuples()
    parties = {
        hashed: f"company {company}" if company else f"user {user}"
        for user, company, hashed in found
    }
    return Credentials(tx.installation.audit_position, parties)
