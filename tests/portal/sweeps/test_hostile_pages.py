"""Every page and form of the portal gets a valid request, and then one field of it changed."""

import re
from urllib.parse import parse_qsl, urlsplit

import pytest

from tests.portal.sweeps import hostile
from tests.portal.sweeps.browser import select
from tests.portal.sweeps.sweeping import RECORD_OF_REFUSAL, takes_sheets

PARTS = 2
# In the scene these succeed without storing anything.
STORE_NOTHING = {"/billing/run", "/logout", "/standing-bids/{source}/{sink}/running-total"}
STORE_NOTHING |= {f"/auctions/{{code}}/{page}" for page in ("what-if", "clear", "running-total")}
STORE_NOTHING |= {"/messages/{message_id}/unread", "/rights/{cai}/paper-transfer"}
STORE_NOTHING |= {"/lost-servers/forget", "/nominations/schedule", "/tour/end"}
# These would need a phone, a mail server and a demo to succeed.
REFUSED_WITH = {"/account/second-factor": 422, "/password": 409, "/tour/next": 404}
# Pages read these from the query without offering them in a form.
LINKED_PARAMETERS = ("page", "sort", "format", "year", "hour", "day", "next", "partner")


def test_every_form_has_a_submission_that_succeeds(sweep):
    assert list(sweep.forms) == sweep.paths_taking("POST")
    failed = []
    for page, example in sweep.forms.items():
        response, stored = sweep.visit(page, example)
        succeeds = response.status_code < 400 and (stored or page in STORE_NOTHING)
        if not (succeeds or response.status_code == REFUSED_WITH.get(page)):
            failed.append(f"{page} answers {response.status_code} and writes {stored or 'nothing'}")
    assert not failed, "\n".join(failed)


def values_for(name, valid, seen):
    """A name's first field gets all the odd texts, and every field gets the furthest values."""
    name = name.partition("-")[0]
    extremes = hostile.extremes(hostile.Field("path", (name,), {}, valid))
    odd = [] if name in seen else ["a\0b", *hostile.ODD_TEXT]
    if extremes == [hostile.AWKWARD_TEXT] and re.search("[a-z]", valid or "a"):
        odd = odd[:3]
    if name == "now":
        # To move the clock by decades takes long, and the sweep of the API does so already.
        extremes = extremes[:1]
    seen.add(name)
    return [value for value in dict.fromkeys(["", *odd, *map(str, extremes[:2])]) if value != valid]


def one_of_each(names):
    """A grid's cells differ only in their numbers."""
    return {
        name.partition("-")[0]: name for name in reversed(names) if name != "csrf_token"
    }.values()


@pytest.mark.parametrize("part", range(PARTS))
@pytest.mark.slow
@pytest.mark.only_on("postgresql")
def test_one_hostile_field_of_a_form_gives_no_500_and_nothing_half_stored(sweep, part):
    seen, faults = {"nonce"}, []
    for number, (page, example) in enumerate(sweep.forms.items()):
        shown, _ = sweep.visit(page, example._replace(body=None))
        offered = select(shown, "//main//form[@method='post']//*[@name != 'nonce']/@name")
        may_change = {"login_attempts"} | (RECORD_OF_REFUSAL if takes_sheets(page) else set())
        for name in one_of_each([*example.body, *offered]):
            valid = example.body.get(name)
            values = values_for(name, "" if isinstance(valid, bytes) else valid, seen)
            for value in values if number % PARTS == part else ():
                changed = example._replace(body=example.body | {name: value})
                response, stored = sweep.visit(page, changed)
                status = response.status_code
                if status >= 500 or (status >= 400 and stored - may_change):
                    faults.append(f"{page} with {name} = {value!r:.50}: {status}, wrote {stored}")
    assert not faults, "\n".join(faults)


@pytest.mark.slow
@pytest.mark.only_on("postgresql")
def test_one_hostile_parameter_of_a_page_gives_no_500(sweep):
    seen, faults = set(), []
    for page, example in sweep.pages.items():
        shown, _ = sweep.visit(page, example)
        names = select(shown, "//main//form[not(@method='post')]//@name")
        links = select(shown, "//main//a[starts-with(@href, '?')]/@href")
        names += [name for link in links for name, _ in parse_qsl(urlsplit(link).query)]
        variants = [
            ("query", {}),
            *(("query", {n: v}) for n in one_of_each(names) for v in values_for(n, "", seen)),
            *(("query", dict.fromkeys(LINKED_PARAMETERS, v)) for v in ("x", "9" * 40)),
            *(("path", example.path | {n: "x"}) for n in re.findall("{(.+?)}", page)),
        ]
        for where, values in variants:
            if sweep.visit(page, example._replace(**{where: values}))[0].status_code >= 500:
                faults.append(f"{page} with {values!r:.200}")
    assert not faults, "\n".join(faults)
