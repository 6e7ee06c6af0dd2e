"""Requests generated from the OpenAPI document, sent to the application in this process."""

import pytest
import schemathesis
from hypothesis import HealthCheck, Phase, given, settings

from tests.contract import ROOT

# A generated time may be decades ahead, and the clock would do all the work on the way.
SKIPPED = {"PUT /sandbox/clock"}


@pytest.mark.slow
def test_no_generated_request_gives_a_500_or_an_undocumented_answer(sweep):
    """Only queries and JSON bodies are generated. The path and the user are the example's."""
    schema, statuses = schemathesis.openapi.from_dict(sweep.contract.document), []

    def send(name, case):
        example = sweep.examples[name]._replace(query=case.query or {})
        if isinstance(case.body, dict):
            example = example._replace(body=case.body)
        response, _ = sweep.call(name, example)
        statuses.append(response.status_code)
        assert response.status_code < 500, name
        assert sweep.contract.breaches(sweep.contract.operations[name], response) == [], name

    for name, operation in sweep.contract.operations.items():
        takes_input = operation.parameters("query") or "application/json" in operation.bodies
        if takes_input and name not in SKIPPED:
            cases = schema[ROOT + operation.path][operation.method].as_strategy(
                path_parameters=sweep.examples[name].path, headers={"Idempotency-Key": "unused"}
            )
            few = settings(
                max_examples=5, phases=[Phase.generate], suppress_health_check=HealthCheck
            )
            few(given(case=cases)(send))(name)
    assert len(statuses) > 2 * len(sweep.examples)
    assert sum(status < 300 for status in statuses) > len(sweep.examples) // 2
