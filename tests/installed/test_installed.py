"""The product as its users get it: installed outside the checkout, and run as a server."""

import shutil
import subprocess
import sys
import sysconfig
import time
import venv
from pathlib import Path

import pytest
from sqlalchemy import create_engine, make_url

from tests.commands import InProcess
from tests.processes import FROM_CHECKOUT, Command
from tests.world import EIC, iso, pdf_text

ROOT = Path(__file__).parents[2]
SOURCES = ("app", "migrations", "fixtures", "docs", "wsgi.py", "pyproject.toml", "README.md")


def installed(folder, source):
    """A new environment with Tieline alone. It borrows the libraries, so it needs no network."""
    venv.create(folder / "venv")
    (packages,) = (folder / "venv/lib").glob("python*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    pip = [folder / "venv/bin/python", "-m", "pip", "install", "--no-index", "--no-deps"]
    subprocess.run([*pip, "--no-build-isolation", "--ignore-installed", source], check=True)
    assert (packages / "app/migrations/env.py").exists()
    return Command([folder / "venv/bin/tieline"], folder, cwd=folder)


@pytest.mark.slow
def test_from_sheet_upload_to_the_invoices_text_on_the_installed_wheel(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True)
    tieline = installed(tmp_path, next(tmp_path.glob("*.whl")))
    tieline.run("init", "--sandbox", "--now", iso("2027-02-10 09:00"))

    def user(command, name, role, *more):
        link = command.run("user", "add", f"{name}@test.example", "--role", role, *more)
        assert "/password/" in link
        return command.run("token", f"{name}@test.example")

    # The installed command adds the first user, and a quicker way adds the rest.
    quick = InProcess(tmp_path)
    office, finance = user(tieline, "office", "office"), user(quick, "finance", "finance")
    with tieline.serving() as server:
        assert server.send("GET", "/healthz")[0] == 200
        product = {"from": "HU", "to": "AT", "timeframe": "monthly", "period": "2027-03"}
        auction = server.api("POST", "/auctions", office, product | {"atc_mw": 20})["id"]
        for key, name, price in (("a", "Őrség Erőmű Kft.", "5,27"), ("b", "Beta Kft.", "1")):
            company = {"eic": EIC[key], "name": name, "address": "Győr", "country": "HU"}
            server.api("POST", "/participants", office, company)
            token = user(quick, key, "trader", "--participant", EIC[key])
            server.api("PUT", f"/auctions/{auction}/sheet", token, f"mw;price\n20;{price}".encode())
        server.api("PUT", "/sandbox/clock", office, {"now": iso("2027-02-15 12:00")})
        deadline = time.monotonic() + 60
        while server.api("GET", f"/auctions/{auction}", office)["status"] != "cleared":
            assert time.monotonic() < deadline, "the server's own timed work did not clear it"
            time.sleep(0.3)
        server.api("POST", f"/auctions/{auction}/publish", office)
        server.api("POST", "/billing/run", finance)
        (invoice,) = server.api("GET", "/invoices", finance)["items"]
        text = pdf_text(server.api("GET", f"/invoices/{invoice['id']}/pdf", finance))
    for expected in ("Őrség Erőmű Kft.", "AT-2027-000001", "105.40 EUR", "21.08 EUR", "126.48 EUR"):
        assert expected in text
    assert "no differences" in tieline.run("verify")


@pytest.mark.slow
def test_the_demo_runs_when_installed_from_a_git_url(tmp_path):
    repository = tmp_path / "repository"
    repository.mkdir()
    for name in SOURCES:
        (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, repository / name)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@test.example"]
    for arguments in (["init", "-q"], ["add", "."], ["commit", "-qm", "Copy the sources"]):
        subprocess.run([*git, *arguments], cwd=repository, check=True)
    tieline = installed(tmp_path, f"git+{repository.as_uri()}")
    with tieline.serving("demo") as server:
        (band,) = server.api("GET", "/auctions/HU-RS-Y-2027/results")["intervals"]
        assert (band["price"], band["allocated_mw"]) == ("7500000", 125)
        assert server.api("GET", "/auctions?status=open")["items"]
        assert b"trader@alfa.example" in server.send("GET", "/login")[1]
    assert "no differences" in tieline.run("verify")


def test_mistakes_in_setting_up_postgresql_are_explained(tmp_path, cluster):
    url = make_url(cluster.new_database())
    admin = create_engine(url.set(drivername="postgresql+psycopg"), isolation_level="AUTOCOMMIT")
    with admin.connect() as connection:
        connection.exec_driver_sql("CREATE ROLE guest LOGIN")
    admin.dispose()

    def refusal(wrong):
        setting = wrong.render_as_string(hide_password=False)
        return InProcess(tmp_path, TIELINE_DATABASE_URL=setting).run("init", expect=2)

    assert "permission denied" in refusal(url.set(username="guest"))
    assert "UTF8" in refusal(make_url(cluster.new_database(encoding="LATIN1")))
    assert "hunter2" not in refusal(url.update_query_dict({"password": "hunter2", "foo": "1"}))


def test_commands_refuse_bad_input_without_a_traceback(tmp_path):
    tieline, process = InProcess(tmp_path), Command(FROM_CHECKOUT, tmp_path, cwd=ROOT)
    assert "tieline init" in tieline.run("tick", expect=2)
    assert "Add --sandbox" in tieline.run("init", "--now", "2027-01-01 10:00", expect=2)
    tieline.run("init")
    assert "EIC" in tieline.run("user", "add", "a@test.example", "--role", "trader", expect=2)
    assert "no user" in tieline.run("token", "nobody@test.example", expect=2)
    assert "not a finished demo" in process.run("demo", "--port", "0", expect=2)
    assert tieline.run("tick") == ""
