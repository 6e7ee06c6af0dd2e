"""Sends requests into the scene, and puts the scene back after each."""

from contextlib import closing, contextmanager

from app.usecases.frame.service import Service
from app.usecases.frame.settings import Settings
from tests.portal.sweeps import examples, scene
from tests.portal.sweeps.contract import Contract
from tests.portal.sweeps.snapshot import Snapshot

# The trader is told of a refused sheet, and the refusal is audited, since it may be disputed.
RECORD_OF_REFUSAL = {"messages", "audit_entries", "installation"}


class Sweep:
    def __init__(self, world, prepare):
        self.world, self.things = world, scene.set_scene(world)
        self.contract = Contract(world.app)
        self.examples = examples.examples(self.contract.operations, self.things)
        self.prepared = prepare(world)
        self.snapshot = Snapshot(world.service.database.engine)

    @contextmanager
    def undone(self):
        try:
            yield
        finally:
            self.snapshot.restore()

    def send(self, name, example):
        operation, caller = self.contract.operations[name], getattr(self.world, example.user)
        query = {key: typed(value) for key, value in example.query.items()}
        url = example.url(operation.path)
        return caller.send(operation.method, url, example.body, query_string=query)


@contextmanager
def sweep_of(template, new_database, folder, prepare=lambda _: None):
    """`prepare` gets the world last. What it does there is part of the scene."""
    service = Service(Settings(folder, new_database(template.service.settings.database_url)))
    with closing(service.database):
        yield Sweep(template.on(service), prepare)


def typed(value):
    if isinstance(value, list):
        return ",".join(value)
    return str(value).lower() if isinstance(value, bool) else value
