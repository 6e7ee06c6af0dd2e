"""Mounts the portal: logins, CSRF protection, the pages and their frame."""

import secrets
from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta
from http import HTTPStatus
from importlib.resources import files

from flask import Flask, g, redirect, render_template, request, send_file, session, url_for
from flask.typing import ResponseReturnValue
from flask_bootstrap import Bootstrap5
from flask_login import LoginManager, current_user
from flask_wtf.csrf import CSRFProtect
from jinja2 import StrictUndefined, pass_context

from app import gateway
from app.domain.access import ANONYMOUS, Actor
from app.domain.errors import Refusal, Unauthenticated, Unavailable
from app.domain.periods import market_city, market_zone
from app.domain.text import Text
from app.usecases import accounts, messages, operations
from app.web import display, help, language, tour
from app.web.faults import labelled
from app.web.menu import Menu, menu_of
from app.web.pages import Visitor, about, current_actor, may, url_with
from app.web.routes import ROUTES

# The menu's entries that show how much waits there.
_COUNTED = {"message_list": messages.unread_count, "approval_list": operations.count_awaiting}
_ERROR_TITLES: dict[int, Text] = {
    HTTPStatus.FORBIDDEN: Text("Not allowed"),
    HTTPStatus.NOT_FOUND: Text("Not found"),
    HTTPStatus.CONFLICT: Text("Not possible now"),
    HTTPStatus.SERVICE_UNAVAILABLE: Text("Service unavailable"),
}


def mount(flask: Flask, secret: str, *, https: bool) -> None:
    flask.secret_key = secret
    flask.config.update(
        BOOTSTRAP_SERVE_LOCAL=True,
        PERMANENT_SESSION_LIFETIME=timedelta(hours=12),
        SESSION_COOKIE_NAME="tieline",
        SESSION_COOKIE_SAMESITE="Lax",
        SESSION_COOKIE_SECURE=https,
        WTF_CSRF_CHECK_DEFAULT=False,
        WTF_CSRF_TIME_LIMIT=None,
    )
    Bootstrap5(flask)
    csrf = CSRFProtect(flask)
    LoginManager(flask, add_context_processor=False).user_loader(_visitor)
    for endpoint, route in ROUTES.items():
        view = gateway.View(route.serve, route.lane)
        flask.add_url_rule(route.path, endpoint, view, methods=route.methods)

    @flask.before_request
    def prepare_page() -> ResponseReturnValue | None:
        if route := ROUTES.get(request.endpoint or ""):
            _load_frame()
            # Before the CSRF check, which a login that has expired would fail less helpfully.
            current_actor().require(route.permission)
            csrf.protect()
            if _lacks_second_factor() and request.endpoint not in ("enable_totp", "log_out"):
                return redirect(url_for("enable_totp"), HTTPStatus.SEE_OTHER)
        return None

    flask.add_url_rule("/fonts/<any(Regular, Semibold):weight>.ttf", view_func=font)
    flask.jinja_env.add_extension("jinja2.ext.do")
    flask.jinja_env.undefined = StrictUndefined
    flask.jinja_env.finalize = language.finalize
    flask.jinja_env.globals.update(
        _=language.translate,
        language=language.current,
        languages=language.offered,
        market_zone=market_zone,
        market_city=market_city,
    )
    flask.jinja_env.globals.update(column=display.Column, help_url=_help_url, tour_place=tour.place)
    flask.jinja_env.trim_blocks = flask.jinja_env.lstrip_blocks = True
    filters = display.FILTERS | {"explained": help.explained, "terms_in": help.terms_in}
    flask.jinja_env.filters.update({name: _for_each_visitor(f) for name, f in filters.items()})
    flask.jinja_env.globals.update(may=_may, menu=_menu, url_with=url_with, nonce=secrets.token_hex)


def _for_each_visitor(plain: Callable[..., object]) -> Callable[..., object]:
    """Otherwise Jinja filters a literal once, in the language of whoever came first."""
    return pass_context(lambda _, *values, **options: plain(*values, **options))


def font(weight: str) -> ResponseReturnValue:
    path = files("font_source_sans_pro") / "files" / f"SourceSansPro-{weight}.ttf"
    return send_file(str(path), max_age=86400)


def _lacks_second_factor() -> bool:
    """With single sign-on, the second factor is the provider's business."""
    by_password = current_user.is_authenticated and not session.get("has_signed_on")
    required = about().requires_totp and by_password
    return bool(required and not current_user.user.totp_secret)


def _visitor(session_secret: str) -> Visitor | None:
    user = accounts.user_of_session(gateway.call_by(ANONYMOUS), session_secret)
    return Visitor(user) if user else None


def _load_frame() -> None:
    """What every page shows around its content."""
    actor = current_actor()
    call = gateway.call_by(actor)
    g.about, g.actor = operations.about(call), actor
    g.waiting = {page: count(call) for page, count in _COUNTED.items() if may(call, count)}


def _may(endpoint: str) -> bool:
    """Whether to offer a page to this visitor. An error page may lack the installation's facts."""
    actor: Actor = g.get("actor", ANONYMOUS)
    route = ROUTES[endpoint]
    return actor.may(route.permission) and ("about" not in g or route.applies(g.about))


def _help_url() -> str | None:
    """Where the manual explains this page to this visitor."""
    route, actor = ROUTES.get(request.endpoint or ""), g.get("actor", ANONYMOUS)
    if route is None:
        return None
    is_staff = actor.user_id is not None and actor.participant_id is None
    return help.manual_url(route.staff_help if is_staff else route.help)


def _menu() -> Menu:
    return menu_of(g.get("actor", ANONYMOUS), _may)


def error_page(status: int, refusal: Refusal) -> ResponseReturnValue:
    route = ROUTES.get(request.endpoint or "")
    has_page = route is not None and "GET" in route.methods
    has_form = has_page and request.method == "POST"
    if isinstance(refusal, Unauthenticated):
        target = request.path + url_with(resume=1) if has_form else request.full_path.rstrip("?")
        return redirect(url_for("log_in", next=target if has_page else None), HTTPStatus.SEE_OTHER)
    if "about" not in g and status < HTTPStatus.INTERNAL_SERVER_ERROR:
        with suppress(Unavailable):
            _load_frame()
    title = _ERROR_TITLES.get(status) or Text("The request failed")
    faults = [labelled(fault, {}) for fault in refusal.faults]
    shown = {"title": title, "refusal": refusal, "faults": faults, "has_form": has_form}
    return render_template("error.html", **shown), status
