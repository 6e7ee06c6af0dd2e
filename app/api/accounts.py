"""Users, tokens and the settings for logging in."""

from typing import Any

from marshmallow import fields

from app.api.routes import Routes
from app.api.shapes import NullAsFalse, Shape, Time, nullable, one_of, sometimes
from app.db.tables.accounts import ApiToken, User
from app.domain.access import Role
from app.formats.requests import accounts as asks
from app.usecases import accounts
from app.usecases.accounts import Invitation, NewToken
from app.usecases.frame import Call, Page, Paging

routes = Routes("Users and audit")


class UserSchema(Shape):
    email = fields.String()
    role = one_of(Role)
    participant = nullable(attribute="participant.eic", dump_default=None)
    active = fields.Boolean()
    company_admin = NullAsFalse()


class OwnUserSchema(UserSchema):
    language = nullable(metadata={"description": "Of your mail. It is English while this is null"})
    topics = fields.List(fields.String(), metadata={"description": "Of messages, that you follow"})


class InvitationSchema(Shape):
    email = fields.String()
    password_link = fields.String(metadata={"description": "Works once, for three days"})


class TokenSchema(Shape):
    id = fields.Integer()
    name = sometimes(fields.String(), "In the list")
    token = sometimes(fields.String(), "Only when it is made")
    created_at = sometimes(Time(), "In the list")
    expires_at = sometimes(nullable(Time), "In the list")
    scopes = sometimes(
        fields.List(fields.String(), allow_none=True), "In the list. Null if it has no limit"
    )


@routes.get("/me", accounts.own_user, returns=OwnUserSchema)
def get_own_user(call: Call) -> User:
    """Whose token this is."""
    return accounts.own_user(call)


@routes.put("/me/language", accounts.set_language, body=asks.LanguageChoice, returns=OwnUserSchema)
def set_own_language(call: Call, language: str) -> User:
    """Choose the language of your mail. The API itself answers in English."""
    accounts.set_language(call, language)
    return accounts.own_user(call)


@routes.get("/users", accounts.list_users, query=asks.UserFilter, page=UserSchema)
def list_users(call: Call, **wanted: Any) -> Page[User]:
    """List users."""
    return accounts.list_users(call, **wanted)


@routes.post("/users", accounts.add_user, body=asks.NewUser, returns=InvitationSchema, created=True)
def add_user(call: Call, **body: Any) -> Invitation:
    """Add a user. A company's own admin needs no `participant`."""
    return accounts.add_user(call, **body)


@routes.patch("/users/<email>", accounts.change_user, body=asks.UserChange, returns=UserSchema)
def change_user(call: Call, email: str, **changes: Any) -> User:
    """Change a user's role, or switch the user off or on."""
    accounts.change_user(call, email, **changes)
    return accounts.get_user(call, email)


@routes.post("/users/<email>/password-link", accounts.new_password_link, returns=InvitationSchema)
def new_password_link(call: Call, email: str) -> Invitation:
    """Make a new link with which a user sets a password."""
    return accounts.new_password_link(call, email)


@routes.get("/tokens", accounts.list_tokens, page=TokenSchema)
def list_tokens(call: Call, paging: Paging) -> Page[ApiToken]:
    """List your valid tokens."""
    return accounts.list_tokens(call, paging)


@routes.post(
    "/tokens", accounts.create_token, body=asks.NewToken, returns=TokenSchema, created=True
)
def create_token(call: Call, **body: Any) -> NewToken:
    """Make a token for yourself."""
    return accounts.create_token(call, **body)


@routes.delete("/tokens/<id:token_id>", accounts.revoke_token)
def revoke_token(call: Call, token_id: int) -> None:
    """Revoke one of your tokens."""
    accounts.revoke_token(call, token_id)


@routes.delete("/users/<email>/second-factor", accounts.remove_totp)
def remove_second_factor(call: Call, email: str) -> None:
    """Remove a user's second factor, as for a lost phone."""
    accounts.remove_totp(call, email)


@routes.put("/settings", accounts.change_settings, body=asks.Settings)
def change_settings(call: Call, **body: Any) -> None:
    """Require a second factor in the portal, or stop doing so."""
    accounts.change_settings(call, **body)
