"""A throwaway PostgreSQL cluster and a PgBouncer for it, started from the installed binaries."""

import itertools
import os
import shutil
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import psycopg

_COPIES_THROUGH_THE_LOG_FROM = 150000
_POOLER_PORT = 6432
# It resets a connection after each transaction, so nothing can rely on getting the same again.
_POOLER_SETTINGS = """
[databases]
* = host={folder} user=tieline
[pgbouncer]
unix_socket_dir = {folder}
listen_port = {port}
auth_type = any
pool_mode = transaction
server_reset_query_always = 1
"""


def _name_in(url):
    return url.split("?")[0].rpartition("/")[2]


def binaries():
    found = [*Path("/usr/lib/postgresql").glob("*/bin/initdb"), shutil.which("initdb")]
    return next((Path(path).parent for path in found if path), None)


def pgbouncer():
    return shutil.which("pgbouncer") or shutil.which("pgbouncer", path="/usr/sbin")


class Cluster:
    """It listens on a socket in its own folder, so it needs no free port."""

    def __init__(self, folder, durable):
        self.folder, self.durable = folder, durable
        self._names = (f"test_{number}" for number in itertools.count())
        # PostgreSQL refuses to run as root.
        self._user = "postgres" if os.geteuid() == 0 else None
        if self._user:
            shutil.chown(folder, self._user)
        self._run(
            "initdb", "-U", "tieline", "-A", "trust", "-E", "UTF8", "--no-sync", "--no-locale"
        )

    def _run(self, program, *arguments):
        command = [binaries() / program, "-D", self.folder / "data", *arguments]
        subprocess.run(command, user=self._user, cwd=self.folder, check=True, capture_output=True)

    def start(self):
        options = f"-k {self.folder} -c listen_addresses='' -c fsync={self.durable}"
        self._run("pg_ctl", "start", "-w", "-o", options, "-l", self.folder / "log")

    def stop(self):
        self._run("pg_ctl", "stop", "-w", "-m", "immediate")

    @contextmanager
    def as_standby(self):
        """It restarts as a hot standby, and is promoted at the end."""
        self.stop()
        (self.folder / "data/standby.signal").touch()
        self.start()
        try:
            yield
        finally:
            self._run("pg_ctl", "promote", "-w")

    @contextmanager
    def pooler(self):
        """PgBouncer in transaction mode. Gives what to append to a URL to go through it."""
        settings = self.folder / "pgbouncer.ini"
        settings.write_text(_POOLER_SETTINGS.format(folder=self.folder, port=_POOLER_PORT))
        with subprocess.Popen([pgbouncer(), "-q", settings], user=self._user) as process:
            try:
                while not (self.folder / f".s.PGSQL.{_POOLER_PORT}").exists():
                    assert process.poll() is None
                    time.sleep(0.01)
                yield f"&port={_POOLER_PORT}"
            finally:
                process.terminate()

    def _url(self, name):
        return f"postgresql://tieline@/{name}?host={self.folder}"

    def new_database(self, copy_of=None, encoding="UTF8"):
        return self._create(next(self._names), copy_of, encoding)

    def overwrite(self, url, source):
        self.drop(url)
        self._create(_name_in(url), source, "UTF8")

    def _create(self, name, copy_of, encoding):
        source = _name_in(copy_of) if copy_of else "template0"
        with psycopg.connect(self._url("postgres"), autocommit=True) as connection:
            options = f"TEMPLATE {source} ENCODING {encoding}"
            if connection.info.server_version >= _COPIES_THROUGH_THE_LOG_FROM:
                options += " STRATEGY FILE_COPY"
            connection.execute(f"CREATE DATABASE {name} {options}")
        return self._url(name)

    def drop(self, url):
        """Files that are dropped soon never reach the disk, which is far quicker."""
        with psycopg.connect(self._url("postgres"), autocommit=True) as connection:
            connection.execute(f"DROP DATABASE {_name_in(url)} WITH (FORCE)")


@contextmanager
def throwaway_cluster(durable=False):
    with tempfile.TemporaryDirectory(prefix="tieline-pg-") as folder:
        cluster = Cluster(Path(folder), durable)
        cluster.start()
        try:
            yield cluster
        finally:
            cluster.stop()
