"""Requests generated from the OpenAPI document, sent to the application in this process."""

import schemathesis
from hypothesis import HealthCheck, Phase, given, settings

from app.api.door import OPERATIONS
from tests.portal.conftest import USERS
from tests.portal.sweeps.test_access import ALLOWED
from tests.portal.test_every_route import SAMPLES


def test_no_generated_request_gives_a_500(demo):
    schema = schemathesis.openapi.from_wsgi("/api/v1/openapi.json", demo.app)
    tokens = {role: demo.client(role).environ_base["HTTP_AUTHORIZATION"] for role in USERS}
    statuses = []
    for result in schema.get_all_operations():
        operation = result.ok()
        name = operation.definition.raw["operationId"]
        token = tokens[next(role for role in ALLOWED[name] if role != "nobody")]

        @settings(max_examples=6, phases=[Phase.generate], suppress_health_check=list(HealthCheck))
        @given(case=operation.as_strategy())
        def send(token, case):
            for key in case.path_parameters or ():
                case.path_parameters[key] = SAMPLES.get(key, 1 + 999 * (key == "token_id"))
            statuses.append(case.call(headers={"Authorization": token}).status_code)
            assert statuses[-1] < 500

        if name not in ("verify_database", "move_clock"):
            send(token)
    assert len(statuses) > 3 * len(OPERATIONS)
    assert statuses.count(200) > len(OPERATIONS) // 2
