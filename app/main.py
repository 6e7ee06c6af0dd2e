"""The entry points: the application factory and the `tieline` command.

Each imports what it needs when it is called. Loading the whole application takes seconds and much
memory, and every command and every process that the server starts imports this module.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from flask import Flask

    from app.usecases.frame import Service

__all__ = ["create_app"]


def create_app() -> "Flask":
    """The portal and the API, on the database that the environment names."""
    from app import application

    return application.from_environment()


def build_app(service: "Service") -> "Flask":
    from app import application

    return application.build(service)


def main() -> None:
    from app.cli.commands import tieline

    tieline(obj=build_app, prog_name="tieline")


if __name__ == "__main__":
    main()
