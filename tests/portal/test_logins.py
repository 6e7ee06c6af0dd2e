import re
import time
from dataclasses import replace

import pyotp

from app.main import build_app
from app.usecases.frame.mail_server import MailServer
from app.usecases.messages import mail
from tests.portal.conftest import USERS


def log_in(demo, source="127.0.0.1", **typed):
    client = demo.client("nobody")
    client.environ_base["REMOTE_ADDR"] = source
    form = {"email": USERS["trader"], "password": demo.password} | typed
    return demo.submit(client, "/login", form).status_code


def test_guessing_is_throttled_without_locking_the_owner_out(demo):
    assert [log_in(demo, password="wrong") for _ in range(6)] == [422] * 5 + [429]
    assert log_in(demo) == 429
    assert log_in(demo, source="127.0.0.2") == 303


def test_a_required_second_factor_is_enrolled_first_and_no_code_works_twice(demo):
    admin, trader = demo.client("admin"), demo.client("trader")
    guard = demo.guard(trader)
    admin.put("/api/v1/settings", json={"requires_totp": True})
    page = trader.get("/rights", follow_redirects=True)
    codes = pyotp.TOTP(re.search('id="secret">(\\w+)', page.text)[1])
    assert trader.post(page.request.path, data=guard | {"code": "12345"}).status_code == 422
    assert trader.post(page.request.path, data=guard | {"code": codes.now()}).status_code == 303
    assert trader.get("/rights").status_code == 200
    following = codes.at(int(time.time()) + 30)
    assert [log_in(demo), *(log_in(demo, code=following) for _ in "12")] == [422, 303, 422]
    admin.delete(f"/api/v1/users/{USERS['trader']}/second-factor")
    assert log_in(demo) == 303


def test_a_mailed_link_resets_the_password_once_and_ends_other_logins(demo, monkeypatch):
    server = MailServer("smtp", "127.0.0.1", 25, "office@test.example", None, "")
    demo.service.settings, sent = replace(demo.service.settings, mail=server), []
    monkeypatch.setattr(mail, "send_secret", lambda *arguments: sent.append(str(arguments[-1])))
    earlier, client = demo.client("trader"), demo.client("nobody")
    for email in ("unknown@test.example", USERS["trader"]):
        assert demo.submit(client, "/password", {"email": email}).status_code == 303
    (path,) = re.findall(r"/password/\S+", "".join(sent))
    statuses = [demo.submit(client, path, {"password": "a new long one"}).status_code for _ in "12"]
    assert statuses == [303, 404]
    assert "/login" in earlier.get("/rights").location
    assert log_in(demo, password="a new long one") == 303


def test_an_expired_token_is_refused(demo):
    client = demo.client("trader")
    made = client.post("/api/v1/tokens", json={"name": "For a day", "valid_days": 1}).json
    client.environ_base["HTTP_AUTHORIZATION"] = f"Bearer {made['token']}"
    assert client.get("/api/v1/me").status_code == 200
    child = client.post("/api/v1/tokens", json={"name": "For good"}).json
    client.environ_base["HTTP_AUTHORIZATION"] = f"Bearer {child['token']}"
    with demo.service.database.engine.begin() as connection:
        connection.exec_driver_sql(
            "UPDATE api_tokens SET expires_at = datetime(expires_at, '-1 day')"
        )
    assert client.get("/api/v1/me").status_code == 401


def test_logging_out_ends_every_copy_of_the_cookie(demo):
    client, copy = demo.client("trader"), demo.client("nobody")
    copy.set_cookie("tieline", client.get_cookie("tieline").value)
    assert copy.get("/rights").status_code == 200
    demo.submit(client, "/logout", {})
    assert "/login" in copy.get("/rights").location


def test_switching_a_user_off_revokes_its_tokens_for_good(demo):
    trader, admin = demo.client("trader"), demo.client("admin")
    for active in ("false", "true"):
        demo.submit(admin, f"/users/{USERS['trader']}/switch", {"active": active})
    assert (trader.get("/api/v1/me").status_code, log_in(demo)) == (401, 303)


def test_behind_a_proxy_cookies_are_secure_and_links_are_https(demo):
    demo.service.settings = replace(
        demo.service.settings, public_url="https://a.example", proxies=1
    )
    client, forwarded = build_app(demo.service).test_client(), {"X-Forwarded-Proto": "https"}
    cookie = client.get("/login", headers=forwarded).headers["Set-Cookie"]
    assert all(flag in cookie for flag in ("Secure", "HttpOnly", "SameSite=Lax"))
    assert (
        client.get("/api/v1/auctions?limit=1", headers=forwarded).json["next"].startswith("https:")
    )


def test_the_audit_trail_names_who_logged_in(demo):
    entries = demo.client("auditor").get("/api/v1/audit?search=user.logged_in").json["items"]
    assert (entries[0]["action"], entries[0]["actor"]) == ("user.logged_in", USERS["auditor"])
