"""Users, their logins and their API tokens."""

from app.usecases.accounts.credentials import Credentials, list_credentials
from app.usecases.accounts.logins import (
    change_settings,
    enable_totp,
    log_in,
    log_out,
    new_totp_secret,
    remove_totp,
    reset_password,
    totp_uri,
)
from app.usecases.accounts.managing import (
    add_user,
    change_user,
    get_user,
    list_users,
    new_password_link,
)
from app.usecases.accounts.sign_on import begin_sign_on, finish_sign_on
from app.usecases.accounts.tokens import (
    NewToken,
    actor_of_token,
    create_token,
    list_tokens,
    revoke_token,
    token_for,
)
from app.usecases.accounts.users import (
    Invitation,
    change_password,
    email_of_link,
    own_user,
    set_language,
    set_password,
    user_of_session,
)

__all__ = [
    "Credentials",
    "Invitation",
    "NewToken",
    "actor_of_token",
    "add_user",
    "begin_sign_on",
    "change_password",
    "change_settings",
    "change_user",
    "create_token",
    "email_of_link",
    "enable_totp",
    "finish_sign_on",
    "get_user",
    "list_credentials",
    "list_tokens",
    "list_users",
    "log_in",
    "log_out",
    "new_password_link",
    "new_totp_secret",
    "own_user",
    "remove_totp",
    "reset_password",
    "revoke_token",
    "set_language",
    "set_password",
    "token_for",
    "totp_uri",
    "user_of_session",
]
