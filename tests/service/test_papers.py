"""Rule documents with their acceptance, notices to the market, and applicants' files."""

import pytest

from app.domain.access import COMMAND_LINE
from app.usecases.accounts import tokens
from tests.formats.pictures import PDF, picture
from tests.portal.sweeps.browser import select
from tests.portal.sweeps.scene import application
from tests.world import EIC, eic_of

HOPE = f"/participants/{eic_of('hope')}"
ACCEPTED = f"/participants/{EIC['a']}/acceptances"


def publish(world, version, day, title="Allocation rules", pdf=PDF, **options):
    terms = {"title": title, "version": version, "effective_on": day}
    return world.office.post("/rule-documents", pdf, query_string=terms, **options)


def statuses(world):
    return {
        each["version"]: each["status"] for each in world.public.get("/rule-documents")["items"]
    }


def accepted(caller, path):
    return {each["document"]["version"]: each["accepted_by"] for each in caller.get(path)["items"]}


def apply(world, **more):
    world.public.post("/applications", application("hope") | more)
    admin = world.call_of("admin")
    world.tokens["hope"] = tokens.token_for(admin.by(COMMAND_LINE), "trader@hope.example")["token"]


def test_a_version_replaces_the_one_before_from_its_day_on(world):
    first, second = (
        publish(world, "1", "2006-01-01"),
        publish(world, "2", "2006-10-05", "allocation RULES"),
    )
    publish(world, "2", "2006-11-01", expect="version_exists")
    publish(world, "3", "2006-11-01", pdf=picture(), expect={"unreadable_file"})
    assert statuses(world) == {"2": "upcoming", "1": "in_force"}
    assert world.public.get(f"/rule-documents/{first['id']}/pdf") == PDF
    assert statuses(world.at("2006-10-05 00:00")) == {"2": "in_force", "1": "superseded"}
    world.a.put(f"{ACCEPTED}/{first['id']}", expect="rules_changed")
    world.office.delete(f"/rule-documents/{second['id']}")
    assert statuses(world) == {"2": "withdrawn", "1": "in_force"}


def test_an_acceptance_names_its_version_and_its_user_once(world):
    document = publish(world, "1", "2006-01-01")["id"]
    assert world.a.subjects()[0] == "Allocation rules, version 1"
    assert accepted(world.a, ACCEPTED) == {"1": None}
    for caller in (world.a, world.office):
        caller.put(f"{ACCEPTED}/{document}")
    publish(world, "2", "2006-10-01")
    assert accepted(world.auditor, ACCEPTED) == {"2": None, "1": "a@test.example"}
    listed = world.office.get(f"/rule-documents/{document}/acceptances")["items"]
    assert (
        [each["participant"] for each in listed if each["accepted_at"]]
        == [listed[-1]["participant"]]
        == [EIC["a"]]
    )
    assert world.differences() == []
    world.sql("UPDATE rule_documents SET version = '9'")
    assert world.differences()


def test_an_applicant_accepts_what_it_has_seen(world):
    old = publish(world, "1", "2006-01-01")["id"]
    new, coming = publish(world, "2", "2006-10-01")["id"], publish(world, "3", "2007-01-01")["id"]
    stale = application("hope") | {"rule_documents": [old]}
    world.public.post("/applications", stale, expect={"rules_changed"})
    visitor = world.client()
    (token,) = select(visitor.get("/apply"), "//input[@name='csrf_token']/@value")
    typed = {"csrf_token": token, "admissions": "RS:daily", "accepts_rules": "true"}
    again = visitor.post("/apply", data=stale | typed)
    assert "not the rules in force now" in again.text
    assert select(again, "//input[@name='accepts_rules']/@checked") == []
    shown = select(world.client().get("/apply"), "//input[@name='rule_documents']/@value")
    assert shown == [str(coming), str(new)]
    apply(world)
    assert accepted(world.office, f"{HOPE}/acceptances") == {"3": None, "2": "trader@hope.example"}
    assert (
        world.auditor.items("/audit?search=participant.applied")[0]["actor"]
        == "trader@hope.example"
    )


def test_an_applicants_files_are_for_itself_and_the_staff(world):
    apply(world)
    world.hope.post(f"{HOPE}/files?name=A", b"<script>", expect={"unreadable_file"})
    kept, slip = (
        world.hope.post(f"{HOPE}/files?name={n}", PDF)["id"] for n in ('"../Extract"', "B")
    )
    world.hope.delete(f"{HOPE}/files/{slip}")
    answer = world.office.send("GET", f"{HOPE}/files/{kept}")
    assert (answer.data, answer.headers["Content-Disposition"]) == (
        PDF,
        "attachment; filename=Extract.pdf",
    )
    world.a.get(f"/participants/{EIC['a']}/files/{kept}", expect="not_found")
    world.office.post(f"{HOPE}/admit")
    world.hope.delete(f"{HOPE}/files/{kept}", expect="wrong_role")


def test_the_next_applicant_under_an_eic_inherits_no_file_or_acceptance(world):
    apply(world, rule_documents=[publish(world, "1", "2007-01-01")["id"]])
    world.hope.post(f"{HOPE}/files?name=Passport", picture())
    world.office.post(f"{HOPE}/refuse", {"reason": "Not that company."})
    apply(world)
    assert world.hope.get(f"{HOPE}/files")["items"] == []
    assert accepted(world.hope, f"{HOPE}/acceptances") == {"1": None}


@pytest.mark.only_on("sqlite")
def test_a_company_has_only_so_much_room(world):
    path, large = f"/participants/{EIC['a']}/files?name=A", PDF.ljust(4 * 2**20)
    for _ in range(3):
        world.a.post(path, large)
    world.a.post(path, large, expect="no_room_for_file")


def test_a_notice_is_public_and_goes_to_those_on_its_border(world):
    admissions = {"admissions": [{"border": "AT", "timeframe": "daily"}]}
    world.office.post(f"/participants/{EIC['b']}/admit", admissions)
    notice = world.office.post(
        "/notices", {"title": "Works <soon>", "text": "In May.", "border": "RS"}
    )
    assert ["Works <soon>" in each.subjects() for each in (world.a, world.b)] == [True, False]
    assert world.b.items("/events?type=notice.published")[0]["data"] == {"notice": notice["id"]}
    assert select(world.client().get("/"), "//a[@class='alert-link']/text()") == ["Works <soon>"]
    for _ in range(2):
        world.office.delete(f"/notices/{notice['id']}")
    assert world.a.subjects()[:2] == ["Withdrawn: Works <soon>", "Works <soon>"]
    assert world.public.items("/notices")[0]["withdrawn_at"]
    assert select(world.client().get("/"), "//a[@class='alert-link']") == []
