"""Every operation of the API gets a valid request, and then that request with one field changed."""

import pytest
from flask import jsonify

from app.domain.audit_words import ACTIONS
from tests.portal.sweeps import hostile
from tests.portal.sweeps.sweeping import RECORD_OF_REFUSAL, takes_sheets

# The sweep is cut into parts only so that several processes can share it.
PARTS = 4


def test_every_operation_has_a_request_that_succeeds_and_is_answered_as_documented(sweep):
    assert sweep.examples.keys() == sweep.contract.operations.keys()
    for name, example in sweep.examples.items():
        response, _ = sweep.call(name, example)
        assert response.status_code < 300, (name, response.text)
        assert sweep.contract.breaches(sweep.contract.operations[name], response) == [], name


@pytest.mark.parametrize("part", range(PARTS))
@pytest.mark.slow
@pytest.mark.only_on("postgresql")
def test_one_hostile_field_is_taken_or_refused_cleanly(sweep, part):
    names = list(sweep.examples)[part::PARTS]
    found = [fault for name in names for fault in faults_of(sweep, name)]
    assert not found, "\n".join(found[:40])


def faults_of(sweep, name):
    """All that is wrong with the answers to the variants of one operation's example."""
    operation = sweep.contract.operations[name]
    may_change = RECORD_OF_REFUSAL if takes_sheets(name) else set()
    for variant in hostile.variants(operation, sweep.examples[name], new_kinds(sweep, name)):
        response, stored = sweep.call(name, variant.example)
        found = [*sweep.contract.breaches(operation, response), *flaws(response, variant)]
        found += [f"it is refused, yet changes {table}" for table in sorted(stored - may_change)]
        yield from (f"{name} with {variant.label}: {fault}" for fault in found)


def new_kinds(sweep, name):
    """The kinds of field that no earlier operation has."""
    seen = set()
    for each, example in sweep.examples.items():
        kinds = {field.kind for field in hostile.fields(sweep.contract.operations[each], example)}
        if each == name:
            break
        seen |= kinds
    return kinds - seen


def flaws(response, variant):
    status = response.status_code
    if status >= 500 or (variant.is_unreadable and status != 422):
        yield f"it answers {status}"
    elif status >= 400 and response.is_json:
        problem = response.json
        faults = problem.get("errors", [])
        parts = [problem["code"], problem["detail"], problem["status"] == status]
        parts += [fault[key] for fault in faults for key in ("code", "message", "place")]
        if not all(parts) or (status == 422 and not faults):
            yield f"the problem is incomplete: {problem}"
        elif status == 422 and not any(map(variant.is_blamed_by, faults)):
            yield f"the fault is placed at {faults[0]['place']!r} ({faults[0]['code']})"


def crash(_):
    raise ZeroDivisionError


def store_and_refuse(sweep):
    sweep.world.sql("UPDATE borders SET name = 'Half stored'")
    return problem(409)


def problem(status, **more):
    response = jsonify(title="No", status=status, code="no", detail="No.", **more)
    response.status_code, response.mimetype = status, "application/problem+json"
    return response


def blame_another(_):
    nowhere = {"field": None, "row": None}
    return problem(422, errors=[{"code": "no", "message": "No.", "place": "elsewhere"} | nowhere])


@pytest.mark.parametrize(
    ("view", "fault"),
    [
        (crash, "it answers 500"),
        (store_and_refuse, "it is refused, yet changes borders"),
        (blame_another, "the fault is placed at 'elsewhere'"),
        (lambda _: problem(422), "the problem is incomplete"),
        (lambda _: ("", 204), r"up_to = 'a\x00b': it answers 204"),
    ],
)
def test_the_sweep_finds_a_planted_fault(sweep, monkeypatch, view, fault):
    flask = sweep.world.app
    endpoint, _ = flask.url_map.bind("localhost").match("/api/v1/messages/read", "POST")
    monkeypatch.setitem(flask.view_functions, endpoint, lambda: view(sweep))
    assert any(fault in found for found in faults_of(sweep, "POST /messages/read"))
    assert "Half stored" not in str(sweep.world.public.get("/borders"))


@pytest.mark.parametrize(
    ("change", "breach"),
    [
        ({"mw": "1"}, "$.items.0.mw"),
        ({"seller": None}, "$.items.0.seller"),
        ({"deadline": "tomorrow"}, "$.items.0.deadline"),
        ({"secret": 1}, "$.items.0"),
    ],
)
def test_an_answer_that_departs_from_its_schema_is_found(sweep, change, breach):
    response, _ = sweep.call("GET /transfers", sweep.examples["GET /transfers"])
    answer = response.json
    answer["items"][0] |= change
    with sweep.world.app.app_context():
        found = sweep.contract.breaches(
            sweep.contract.operations["GET /transfers"], jsonify(answer)
        )
    assert [each.partition(":")[0] for each in found] == [breach]


def test_whatever_the_operations_write_into_the_audit_chain_has_its_words(sweep):
    written = set()
    for name, example in sweep.examples.items():
        if not name.startswith("GET "):
            operation, query = sweep.contract.operations[name], example.query
            with sweep.snapshot.undoing():
                url, caller = example.url(operation.path), getattr(sweep.world, example.user)
                caller.send(operation.method, url, example.body, query_string=query)
                written.update(*sweep.world.sql("SELECT DISTINCT action FROM audit_entries"))
    assert len(written) > 120
    assert written - ACTIONS.keys() == set()
