"""Declares a page with the use case behind it, and gives its view the call."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial
from hashlib import sha256
from typing import Any, cast
from urllib.parse import urlencode, urlsplit

from flask import flash, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_login import UserMixin, current_user

from app import gateway
from app.db.tables.accounts import User
from app.domain.access import ANONYMOUS, Actor, Permission
from app.domain.approvals import AwaitsApproval
from app.domain.errors import Conflict, Invalid
from app.domain.periods import day_of
from app.domain.text import Text
from app.front.lanes import RouteLane
from app.usecases.frame import Call, Paging, UseCase
from app.usecases.operations import About
from app.web import faults, language

View = Callable[..., ResponseReturnValue]
_ROWS_A_PAGE, _MOST_WARNINGS = 50, 5


class Visitor(UserMixin):  # type: ignore[misc]
    """A logged-in user, as Flask-Login wants one."""

    def __init__(self, user: User) -> None:
        self.user = user

    def get_id(self) -> str:
        return self.user.session_secret


def current_actor() -> Actor:
    return current_user.user.actor if current_user.is_authenticated else ANONYMOUS


def about() -> About:
    """The installation as this request found it."""
    return cast(About, g.about)


def today() -> date:
    return day_of(about().now)


def may(call: Call, use_case: UseCase[..., Any]) -> bool:
    return call.actor.may(use_case.permission)


@dataclass(frozen=True)
class Route:
    methods: tuple[str, ...]
    path: str
    permission: Permission
    view: View
    lane: RouteLane
    help: str
    staff_help: str
    applies: Callable[[About], bool]

    def serve(self, **arguments: str | int) -> ResponseReturnValue:
        actor = current_actor()
        actor.require(self.permission)
        try:
            return self.view(gateway.call_by(actor, _submission_key()), **arguments)
        except AwaitsApproval as awaited:
            tell(awaited.detail, "warning")
            return redirect(url_for("approval", approval_id=awaited.approval_id), 303)
        except (Conflict, Invalid) as refusal:
            # A lone button has no form to show the refusal in, so the page it was on does.
            if self.methods != ("POST",):
                raise
            tell(faults.in_one_line(refusal), "danger")
            return redirect(local_url(request.referrer), 303)


class Pages:
    """The pages of one subject. A view's name is its endpoint.

    A page names the use case whose permission it needs. Only a page that is for other people than
    any of its use cases states a permission of its own.

    `help` is the place in the manual that explains the pages, like `trader#bidding`. The operator's
    staff may get another, and so may a single page. Menus and links offer the pages only in an
    installation to which the subject `applies`.
    """

    def __init__(
        self,
        help: str,
        *,
        staff_help: str | None = None,
        applies: Callable[[About], bool] = lambda _: True,
    ) -> None:
        self._help, self._applies = (help, staff_help or help), applies
        self.routes: list[Route] = []
        self.page = partial(self._add, ("GET",))
        self.form = partial(self._add, ("GET", "POST"))
        self.button = partial(self._add, ("POST",))

    def _add(
        self,
        methods: tuple[str, ...],
        path: str,
        needs: UseCase[..., Any] | Permission,
        *,
        lane: RouteLane = RouteLane.ORDINARY,
        help: str | None = None,
    ) -> Callable[[View], View]:
        permission = needs if isinstance(needs, Permission) else needs.permission
        places = (help, help) if help else self._help

        def register(view: View) -> View:
            self.routes.append(Route(methods, path, permission, view, lane, *places, self._applies))
            return view

        return register


def _submission_key() -> str | None:
    """A double click repeats a form's nonce and content, so it counts once."""
    if "nonce" not in request.form:
        return None
    typed = [pair for pair in request.form.items(multi=True) if "password" not in pair[0]]
    digest = sha256(repr(typed).encode(errors="replace"))
    for _, file in request.files.items(multi=True):
        digest.update(file.read())
        file.seek(0)
    return digest.hexdigest()


def local_url(url: str | None) -> str:
    """Only a URL's path and query, so that no link can lead a user off this site."""
    try:
        parts = urlsplit(url or "/")
    except ValueError:
        return "/"
    path = "/" + parts.path.lstrip("/\\")
    target = f"{path}?{parts.query}" if parts.query else path
    return target if target.isprintable() else "/"


def tell(message: Text, style: str) -> None:
    """Show a message at the top of the next page."""
    flash(language.render(message), style)


def done(message: Text, endpoint: str, /, **values: Any) -> ResponseReturnValue:
    tell(message, "success")
    return redirect(url_for(endpoint, **values), 303)


def show_secret(title: Text, secret: str, back: str, subject: str = "") -> ResponseReturnValue:
    return render_template(
        "accounts/secret.html", title=title, secret=secret, back=url_for(back), subject=subject
    )


def warn(warnings: Sequence[Text], shown: Callable[[Text], str] = language.render) -> None:
    """Messages travel in a cookie, which has room for few. `shown` may return markup."""
    for warning in warnings[:_MOST_WARNINGS]:
        flash(shown(warning), "warning")
    if more := warnings[_MOST_WARNINGS:]:
        tell(Text("Further warnings: {count}.", count=len(more)), "warning")


def paging() -> Paging:
    return gateway.paging(_ROWS_A_PAGE)


def url_with(**changes: object) -> str:
    """This page, with some of its query changed."""
    query = request.args.to_dict(flat=False) | {key: [str(v)] for key, v in changes.items()}
    return f"?{urlencode(query, doseq=True)}"
