"""Uses the portal as logged-in users, without a real browser."""

import io
import re

import lxml.html

from tests.portal.sweeps.scene import PASSWORD

USERS = ("a", "office", "finance", "admin", "auditor", "d", "a_finance", "a_nominator", "a_viewer")


class Browser:
    """Makes each request with the cookie that its user had just after logging in."""

    def __init__(self, world):
        self._world, self._logins = world, {}
        self._remember("public", world.client())
        for user in USERS:
            self._remember(user, logged_in(world, user))
        self.unused_link = _link(world, "e@test.example")

    def _remember(self, user, client):
        self._logins[user] = _csrf_token(client), client.get_cookie("tieline").value

    def send(self, page, example):
        """A POST if the example has a body."""
        client, (token, cookie) = self._world.client(), self._logins[example.user]
        client.set_cookie("tieline", cookie)
        if example.body is None:
            return client.get(example.url(page), query_string=example.query)
        files = {k: (io.BytesIO(v), k) for k, v in example.body.items() if isinstance(v, bytes)}
        return client.post(example.url(page), data={"csrf_token": token} | example.body | files)


def logged_in(world, user):
    client, email = world.client(), f"{user}@test.example"
    form = {"csrf_token": _csrf_token(client), "email": email, "password": PASSWORD}
    client.post(f"/password/{_link(world, email)}", data=form)
    form["csrf_token"] = _csrf_token(client)
    assert client.post("/login", data=form).status_code == 303
    return client


def _link(world, email):
    return world.admin.post(f"/users/{email}/password-link")["password_link"].rpartition("/")[2]


def _csrf_token(client):
    return re.search(r'csrf_token" value="(.+?)"', client.get("/apply").text)[1]


def select(response, xpath):
    is_page = response.mimetype == "text/html" and response.data
    return lxml.html.fromstring(response.text).xpath(xpath) if is_page else []
