"""Runs the `tieline` command in this process, which saves the start of a new one."""

from click.testing import CliRunner

from app.cli.commands import tieline


class InProcess:
    """Runs commands as `tests.processes.Command` does. An exception fails the test."""

    def __init__(self, folder, **settings):
        self._runner = CliRunner(env={"TIELINE_DATA": str(folder / "data")} | settings)

    def run(self, *arguments, expect=0):
        done = self._runner.invoke(tieline, arguments, catch_exceptions=False)
        assert done.exit_code == expect, done.output
        return (done.stderr if expect == 2 else done.stdout).strip()
