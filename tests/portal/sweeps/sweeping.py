"""Sends requests into the scene, and puts the scene back after each."""

import re
from functools import cached_property

from tests.contract import ROOT, Contract, template_of
from tests.portal.sweeps import scene
from tests.portal.sweeps.browser import USERS, Browser, select
from tests.portal.sweeps.examples import Example, examples, typed, usual_names
from tests.portal.sweeps.form_examples import form_examples
from tests.portal.sweeps.snapshot import Snapshot

# The trader is told of a refused sheet, and the refusal is audited, since it may be disputed.
RECORD_OF_REFUSAL = {"messages", "audit_entries", "installation"}
_NOT_PAGES = (f"{ROOT}/", "/OWSMP/", "/static/", "/bootstrap/", "/fonts/", "/healthz", "/metrics")


def takes_sheets(route):
    return re.search(r"/(sheets?|paper|paper-sheets|paper-withdrawals?)$", route)


class Sweep:
    """`examples`, `forms` and `pages` hold a valid request for each operation, POST and GET."""

    def __init__(self, world):
        self.world, self.things = world, scene.set_scene(world)
        self.contract, self.browser = Contract(world.app), Browser(world)
        self.examples = examples(self.contract.operations, self.things)
        self.snapshot = Snapshot(world.service.database.engine)

    def call(self, name, example):
        """An operation's answer, and the tables that it changed if it was refused."""
        with self.snapshot.undoing():
            operation, caller = self.contract.operations[name], getattr(self.world, example.user)
            query = {key: typed(value) for key, value in example.query.items()}
            url = example.url(operation.path)
            response = caller.send(operation.method, url, example.body, query_string=query)
            return (
                response,
                self.snapshot.changed_tables() if response.status_code >= 400 else set(),
            )

    def visit(self, page, example):
        """A page's answer, and the tables that it changed."""
        with self.snapshot.undoing():
            return self.browser.send(page, example), self.snapshot.changed_tables()

    def paths_taking(self, method):
        rules = (rule for rule in self.world.app.url_map.iter_rules() if method in rule.methods)
        return sorted(template_of(rule) for rule in rules if not rule.rule.startswith(_NOT_PAGES))

    @cached_property
    def forms(self):
        """Where a form asks for a confirmation, its example gives that."""
        found = form_examples(self.paths_taking("POST"), self)
        for page, example in found.items():
            for value in select(self.visit(page, example)[0], "//*[@name='confirm']/@value"):
                example.body["confirm"] = value
        return found

    @cached_property
    def pages(self):
        return {page: self._opening(page) for page in self.paths_taking("GET")}

    def _opening(self, page):
        """The first request that shows a page, or fails in showing it."""
        names = usual_names(self.things) | {"day": "2027-03-10", "secret": self.browser.unused_link}
        names |= {"chosen": "en", "rulebook_id": "apg-daily", "topic": "trader"}
        others = ({}, {"code": scene.OPEN, "country": "RS"}, {"code": scene.CLEARED})
        tries = [Example(user, names | other, {}, None) for other in others for user in USERS]
        if form := self.forms.get(page):
            tries.insert(0, form._replace(body=None))
        if page.startswith(("/sign-on", "/tour")):
            return tries[0]  # The scene has no provider and is no demo. Their own tests have those.
        for example in tries:
            if not 400 <= self.visit(page, example)[0].status_code < 500:
                return example
        raise AssertionError(f"{page} opens for nobody")
