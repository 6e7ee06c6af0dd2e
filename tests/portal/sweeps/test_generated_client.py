"""A client that openapi-python-client generates from our document, with no settings of ours."""

import importlib
import json
import re
import subprocess
import sys
import time
from pathlib import Path

import httpx
import pytest

from app.usecases.books import REPORTS
from tests.portal.sweeps.scene import OPEN
from tests.processes import FROM_CHECKOUT, Command
from tests.world import iso

pytestmark = pytest.mark.slow
MANUAL = Path(__file__).parents[3] / "docs" / "api.md"


@pytest.fixture(scope="module")
def generated(sweep, tmp_path_factory):
    """The folder that has the package `tieline_client`."""
    folder = tmp_path_factory.mktemp("client")
    (folder / "openapi.json").write_bytes(sweep.world.public.send("GET", "/openapi.json").data)
    (folder / "unformatted.json").write_text(json.dumps({"post_hooks": []}))
    options = ["--path", "openapi.json", "--meta", "none", "--config", "unformatted.json"]
    command = [sys.executable, "-m", "openapi_python_client", "generate", "--fail-on-warning"]
    subprocess.run([*command, *options], cwd=folder, check=True)
    return folder


@pytest.fixture
def parsed(generated, sweep, monkeypatch):
    """Sends a request, and gives its answer as the client reads it."""
    monkeypatch.syspath_prepend(generated)
    client = importlib.import_module("tieline_client").Client("", raise_on_unexpected_status=True)

    def send(name, **changes):
        stated = sweep.contract.operations[name].stated
        (path,) = generated.glob(f"*/api/*/{stated['operationId']}.py")
        module = importlib.import_module(
            ".".join(path.relative_to(generated).with_suffix("").parts)
        )
        answer, _ = sweep.call(name, sweep.examples[name]._replace(**changes))
        response = httpx.Response(answer.status_code, content=answer.data)
        return module._parse_response(client=client, response=response), answer

    return send


def test_the_client_reads_the_answer_of_every_operation_into_named_classes(sweep, parsed):
    named = sweep.contract.document["components"]["schemas"]
    for name in sweep.examples:
        read, answer = parsed(name)
        if answer.is_json and "/attachment" not in name:
            assert type(read).__name__ in named, name
            assert read.to_dict().keys() == answer.json.keys(), name
        elif answer.data:
            assert (read.encode() if isinstance(read, str) else read.payload.read()) == answer.data


def test_the_client_tells_the_rows_of_the_books_reports_apart(sweep, parsed):
    name, kinds = "GET /books/{issuer}/reports/{name}", {}
    for report in REPORTS:
        issuer = "AT" if report == "eu-sales" else "HU"
        page, _ = parsed(name, path={"issuer": issuer, "name": report}, query={"period": "2027"})
        kinds[report] = {type(row).__name__ for row in page.items}
    expected = {report: {f"{report.title().replace('-', '')}Row"} for report in REPORTS}
    expected["statements"] = {"StatementRow"}
    assert len([report for report in kinds if kinds[report]]) >= len(REPORTS) - 1
    assert all(kinds[report] <= expected[report] for report in REPORTS), kinds


def test_the_client_reads_a_rejected_document_and_a_problem(parsed):
    rejection, answer = parsed("POST /entsoe/documents", body=b"<Nothing/>")
    assert answer.status_code == 422
    assert b"Acknowledgement_MarketDocument" in rejection.payload.read()
    problem, _ = parsed("PUT /sheets", body={"sheets": [{"auction": OPEN, "bids": []}]})
    assert [(fault.auction, fault.code) for fault in problem.errors] == [(OPEN, "empty_sheet")]


def test_the_manuals_morning_runs(generated, world, tmp_path, request):
    world.at("2027-03-09 09:00")
    codes = [world.announce(way, "daily", "2027-03-10", 100) for way in ("AT-HU", "HU-AT")]
    world.b.bid(codes[0], (95, "9.00", 8))
    script = re.search(r"```python\n(.+?)```", MANUAL.read_text(), re.DOTALL)[1]
    url = world.service.settings.database_url
    tieline = Command(FROM_CHECKOUT, tmp_path, request.config.rootpath, TIELINE_DATABASE_URL=url)
    with tieline.serving() as server:
        environment = {"TIELINE_URL": server.url, "TOKEN": world.tokens["a"]}
        options = {"cwd": generated, "env": environment, "stdout": subprocess.PIPE, "text": True}
        with subprocess.Popen([sys.executable, "-c", script], **options) as morning:
            while morning.poll() is None and "Sheets received: 2" not in world.a.subjects():
                time.sleep(0.2)
            server.api(
                "PUT", "/sandbox/clock", world.tokens["office"], {"now": iso("2027-03-09 10:30")}
            )
            printed = morning.communicate(timeout=60)[0].splitlines()
    assert printed[0] == "At most 300.00 EUR"
    assert sorted(printed[3:]) == [
        "AT-HU-D-2027-03-10 07:00 5 MW at 7.50 EUR/MWh",
        "AT-HU-D-2027-03-10 08:00 10 MW at 0.00 EUR/MWh",
        "HU-AT-D-2027-03-10 07:00 10 MW at 0.00 EUR/MWh",
        "HU-AT-D-2027-03-10 08:00 10 MW at 0.00 EUR/MWh",
    ]
