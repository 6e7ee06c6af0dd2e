"""Gives each walk of a state machine its own copy of one prepared database."""

from collections import Counter
from contextlib import closing
from random import Random

from app.usecases.frame.service import Service
from app.usecases.frame.settings import Settings


class Walks:
    def __init__(self, template, new_database, folder, prepare, machine):
        self._new_database, self._folder, self._machine = new_database, folder, machine
        self._prepared = self._copy_of(template)
        prepare(self._prepared)
        self._prepared.service.database.close()

    def _copy_of(self, world):
        url = self._new_database(world.service.settings.database_url)
        return world.on(Service(Settings(self._folder, url)))

    def run(self, seeds, length):
        """Returns what happened in them. A failing walk's steps are in the captured output."""
        seen = Counter()
        for seed in seeds:
            print("seed", seed)
            machine = self._machine(self._copy_of(self._prepared))
            with closing(machine.world.service.database):
                machine.walk(Random(seed), length)
            seen += machine.seen
        return seen
