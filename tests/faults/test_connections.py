"""PostgreSQL's settings, directly and through PgBouncer."""

from urllib.parse import quote

import psycopg
import pytest
from sqlalchemy import func, select

from app.usecases.frame.service import Service
from app.usecases.frame.settings import Settings
from app.usecases.operations import backup, installation
from tests.faults.test_recovery import carries_on_at, closed_auction, ends_whole

pytestmark = pytest.mark.parametrize("backend", ["postgresql"], indirect=True)
IDLE = "idle_in_transaction_session_timeout"


def shown_to_a_writer(node, *names):
    with node.service.database.writing() as (session, _):
        return [session.scalar(select(func.current_setting(name))) for name in names]


def client_settings(node):
    with node.service.database.engine.connect() as connection:
        return connection.connection.driver_connection.info.get_parameters()


def test_a_writer_has_a_timeout_with_or_without_a_pooler(world, another_node, pooler):
    world.sql(f"ALTER DATABASE {world.service.database.url.database} SET timezone = 'Asia/Tokyo'")
    for node in (another_node(), another_node(pooler)):
        assert shown_to_a_writer(node, IDLE, "TimeZone", "jit") == ["20s", "UTC", "off"]


def test_the_options_in_the_url_are_merged_with_ours(another_node):
    node = another_node(f"&options={quote('-c statement_timeout=7s')}")
    assert shown_to_a_writer(node, "statement_timeout", IDLE) == ["7s", "20s"]
    for spelling in (f"-c {IDLE}=1min", f"--{IDLE.replace('_', '-')}=1min"):
        assert shown_to_a_writer(another_node(f"&options={quote(spelling)}"), IDLE) == ["1min"]


def test_a_setting_with_a_longer_name_replaces_none_of_ours(another_node):
    database = another_node(f"&options={quote('-c deadlock_timeout=2s')}").service.database
    with database.reading() as (session, _):
        assert session.scalar(select(func.current_setting("lock_timeout"))) == "30s"


def test_of_several_hosts_the_one_that_takes_writes_is_chosen(world, another_node, cluster):
    both = f"&host={cluster.folder}"
    assert client_settings(another_node(both))["target_session_attrs"] == "read-write"
    assert "target_session_attrs" not in client_settings(world)


def test_keepalives_are_on_unless_the_url_has_its_own(world, another_node):
    own = client_settings(another_node("&keepalives_idle=99"))
    assert client_settings(world)["keepalives_idle"] == "10"
    assert (own["keepalives_idle"], own["keepalives_count"]) == ("99", "3")


def test_an_auction_a_backup_and_a_restore_work_through_pgbouncer(
    another_node, pooler, new_database, tmp_path
):
    closed_auction(node := another_node(pooler))
    assert ends_whole(node)
    installation.initialise(node.service)
    backup.back_up(node.service, tmp_path / "backup.db")
    restored = Service(Settings(tmp_path, new_database() + pooler))
    backup.restore(restored, tmp_path / "backup.db")
    restored.database.close()
    assert carries_on_at(node, restored.settings.database_url)


def test_a_statement_that_is_repeated_is_not_prepared_behind_a_pooler(another_node, pooler):
    """The driver would prepare it at its sixth use."""
    node = another_node(pooler)
    assert [shown_to_a_writer(node, IDLE) for _ in range(8)] == [["20s"]] * 8


def test_control_this_pooler_refuses_options_and_forgets_a_session(world, pooler):
    url = world.service.settings.database_url + pooler
    with pytest.raises(psycopg.OperationalError, match="options"):
        psycopg.connect(url, options="-c lock_timeout=1s")
    with psycopg.connect(url, autocommit=True) as connection:
        connection.execute("SET lock_timeout = '1s'")
        assert connection.execute("SHOW lock_timeout").fetchone() == ("0",)
