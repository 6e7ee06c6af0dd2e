"""A later release may add to the surface of an earlier one, but never take from it."""

import runpy

import pytest

from app.domain.access import Role
from tests.release import pins, surface


@pytest.fixture(scope="module")
def flask(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TIELINE_DATA", str(tmp_path_factory.mktemp("surface")))
        patch.delenv("TIELINE_DATABASE_URL", raising=False)
        pins.run("init", "--sandbox")
        with pins.application() as made:
            yield made


@pytest.mark.parametrize("release", pins.RELEASES)
def test_every_promise_of_a_release_is_kept(flask, release):
    lost = surface.broken(pins.promises(release), surface.surface(flask, surface.literals()))
    assert not lost, "\n".join(lost)


def test_the_first_release_stays_pinned():
    assert "ed577b4" in pins.RELEASES


def test_a_wsgi_server_finds_the_application():
    pins.run("init")
    flask = runpy.run_path(str(surface.SOURCE.parent / "wsgi.py"))["app"]
    assert flask.test_client().get("/healthz").json["status"] == "ok"
    flask.extensions["tieline"].database.close()


def _new_user(document):
    operation = document["paths"]["/api/v1/users"]["post"]
    body = operation["requestBody"]["content"]["application/json"]["schema"]
    answer = operation["responses"]["201"]["content"]["application/json"]["schema"]
    return [document["components"]["schemas"][e["$ref"].rpartition("/")[2]] for e in (body, answer)]


@pytest.mark.parametrize(
    ("change", "lost"),
    [
        (lambda body, _: body["properties"].pop("email"), ["body $.email takes string"]),
        (lambda body, _: body["required"].append("new"), ["body $ requires only email role"]),
        (
            lambda body, _: body["properties"].update(
                role={"type": "string", "enum": [role for role in Role if role != "admin"]}
            ),
            ["body $.role takes the value admin"],
        ),
        (
            lambda _, answer: answer["properties"]["password_link"].update(type="integer"),
            ["answer $.password_link is string"],
        ),
        (lambda body, _: body["required"].remove("role"), []),
        (lambda body, _: body["properties"].update(new={"type": "string"}), []),
        (lambda _, answer: answer["properties"].update(new={"type": "string"}), []),
    ],
)
def test_the_comparison_tells_a_loss_from_an_addition(flask, change, lost):
    document = flask.test_client().get("/api/v1/openapi.json").json
    promised = set(surface.operations(document))
    change(*_new_user(document))
    found = surface.broken(promised, set(surface.operations(document)))
    place = "api POST /api/v1/users "
    assert [line for line in found if line.startswith(place)] == [place + line for line in lost]
