"""Pins the checked-out code as a release: `python -m tests.release.record NAME`.

Run it once, on the commit that is released, and commit the new folder under `pinned`.
"""

import json
import lzma
import os
import sys
import tempfile
from contextlib import closing
from datetime import datetime, timedelta
from pathlib import Path

from app.demo import market
from app.usecases.frame.service import Service
from app.usecases.frame.settings import Settings
from tests.release import pins, questions, surface
from tests.release.answers import answer_in, ask, steady

# The clock runs on during a test, so whatever changes within this time is not recorded.
_DRIFT = timedelta(minutes=5, seconds=7)


def record(folder, scratch):
    service = Service(Settings.from_environment())
    with closing(service.database):
        market.prepare(service, print)
    tokens = {user: pins.run("token", user) for user in questions.USERS}
    pins.run("backup", scratch / "demo.db")
    with pins.application() as flask:
        promises = surface.surface(flask, surface.refusal_codes())
        recording = _recording(flask.test_client(), tokens, service.settings.database_url)
    folder.mkdir(parents=True)
    (folder / pins.SURFACE).write_text("\n".join(sorted(promises)) + "\n", encoding="utf-8")
    (folder / pins.BACKUP).write_bytes(lzma.compress((scratch / "demo.db").read_bytes()))
    (folder / pins.ANSWERS).write_bytes(lzma.compress(json.dumps(recording, indent=1).encode()))
    print(f"Pinned {len(promises)} promises and {len(recording['answers'])} answers in {folder}.")


def _recording(client, tokens, database_url):
    def answer(user, url):
        return answer_in(ask(client, url, tokens.get(user)))

    now = answer(questions.OFFICE, f"{questions.API}/sandbox/clock")["body"]["now"]
    asked = questions.questions(lambda user, url: answer(user, url)["body"], now[:10])
    rounds = []
    for drift in (timedelta(), _DRIFT):
        pins.set_clock(database_url, datetime.fromisoformat(now) + drift)
        rounds.append({f"{user} {url}": answer(user, url) for user, url in asked})
    return {"now": now, "tokens": tokens, "answers": steady(*rounds)}


def main():
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    folder = pins.FOLDER / sys.argv[1]
    if folder.exists():
        sys.exit(f"{folder} exists. A release is pinned once, by its own code.")
    for name in [name for name in os.environ if name.startswith("TIELINE_")]:
        del os.environ[name]
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["TIELINE_DATA"] = str(Path(scratch) / "data")
        record(folder, Path(scratch))


if __name__ == "__main__":
    main()
