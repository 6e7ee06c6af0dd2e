"""What is published is built once, and is never stale."""

import gzip
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from typing import NamedTuple
from unittest.mock import Mock

import pytest

from app.caching import store
from app.caching.store import Store
from app.usecases.auctions import results
from app.usecases.frame import Service, Settings
from tests.world import EIC

CODE = "HU-RS-M-2027-03"
RESULTS = f"/api/v1/auctions/{CODE}/results"
JAO_AUCTIONS = (
    "/OWSMP/getauctions?corridor=HU-RS&horizon=monthly&fromdate=2027-02-28&todate=2027-03-31"
)
WITH_BIDS = [
    RESULTS,
    *(f"{RESULTS}/bids?format={kind}" for kind in ("json", "csv", "xlsx")),
    "/OWSMP/getbids?auctionid=HU-RS-M-BASE-------270301-01",
]
PUBLISHED = [*WITH_BIDS, f"{RESULTS}/table?format=csv", JAO_AUCTIONS]


class Value(NamedTuple):
    size_bytes: int


def test_what_was_used_longest_ago_is_dropped_first():
    kept, built = Store(100), []
    sizes = {"a": 40, "b": 40, "c": 40, "huge": 101}
    for key in ("a", "b", "a", "c", "huge", "huge", "a", "c", "b"):
        assert kept.get(key, lambda key=key: built.append(key) or Value(sizes[key])) == (
            sizes[key],
        )
    assert built == ["a", "b", "c", "huge", "huge", "b"]


@pytest.mark.parametrize("outcome", [Value(1), Value(101), OSError("the database has gone")])
def test_callers_who_ask_during_a_build_share_it(monkeypatch, outcome):
    waiting = threading.Semaphore(0)

    class Awaited(Future):
        def result(self):
            waiting.release()
            return super().result()

    def once_the_others_wait():
        assert all(waiting.acquire(timeout=30) for _ in range(7))
        if isinstance(outcome, Exception):
            raise outcome
        return outcome

    monkeypatch.setattr(store, "Future", Awaited)
    kept, build = Store(100), Mock(side_effect=once_the_others_wait)
    with ThreadPoolExecutor(8) as pool:
        calls = [pool.submit(kept.get, "key", build) for _ in range(8)]
    assert [each.exception() or each.result() for each in calls] == [outcome] * 8
    assert build.call_count == 1
    is_kept = outcome == Value(1)
    assert kept.get("key", lambda: Value(2)) == (outcome if is_kept else Value(2))


@pytest.fixture
def published(world, band):
    world.a.bid(band, (30, 7))
    world.b.bid(band, (30, 5))
    world.wait(minutes=11)
    world.office.post(f"/auctions/{band}/publish")
    return world


def test_each_form_is_built_once_for_all_callers_and_names_no_bidder(published, monkeypatch):
    loads = Mock(wraps=results.entries_of)
    monkeypatch.setattr(results, "entries_of", loads)
    client = published.client()
    for path in WITH_BIDS:
        tokens = ({"Authorization": f"Bearer {published.tokens[n]}"} for n in ("office", "a"))
        answers = [client.get(path, headers=headers) for headers in (*tokens, {})]
        assert {(each.status_code, each.data) for each in answers} == {(200, answers[0].data)}
        assert EIC["a"].encode() not in answers[0].data
    assert loads.call_count == len(WITH_BIDS)
    assert client.get(RESULTS, headers={"Authorization": "Bearer wrong"}).status_code == 401
    assert client.get(f"{RESULTS}/bids?format=pdf").status_code == 422


def test_an_answer_has_an_etag_and_text_is_compressed_for_whoever_asks(published):
    client, tags = published.client(), set()
    paths = [*PUBLISHED, f"/api/v1/entsoe/publications/{CODE}"]
    for path in paths:
        plain = client.get(path, headers={"Accept-Encoding": "gzip;q=0"})
        packed = client.get(path, headers={"Accept-Encoding": "br, gzip"})
        assert (plain.status_code, plain.content_encoding) == (200, None), path
        assert plain.content_length == len(plain.data)
        if "xlsx" in path:
            assert (packed.content_encoding, packed.data) == (None, plain.data)
        else:
            assert (packed.content_encoding, gzip.decompress(packed.data)) == ("gzip", plain.data)
            assert "Accept-Encoding" in plain.vary
        for tag in {plain.headers["ETag"], packed.headers["ETag"]}:
            again = client.get(path, headers={"If-None-Match": tag})
            assert (again.status_code, again.data) == (304, b"")
        assert client.get(path, headers={"If-None-Match": '"other"'}).data == plain.data
        assert client.get(path, headers={"Range": "bytes=10-19"}).data == plain.data[10:20]
        tags.add(plain.headers["ETag"])
    assert len(tags) == len(paths)


def test_a_first_caller_who_asks_for_a_part_leaves_the_whole_for_the_next(published):
    client, path = published.client(), f"{RESULTS}/bids?format=csv"
    part = client.get(path, headers={"Range": "bytes=10-19"})
    whole = client.get(path)
    assert (part.status_code, whole.status_code) == (206, 200)
    assert (len(part.data), part.data) == (10, whole.data[10:20])


def test_nothing_is_served_before_publication_or_after_a_cancellation(world, band):
    def statuses():
        return {world.client().get(path).status_code for path in PUBLISHED}

    world.a.bid(band, (20, 7))
    world.wait(minutes=11)
    world.office.get(f"/auctions/{band}/review")
    assert statuses() == {400, 404}
    world.office.post(f"/auctions/{band}/cancel", {"reason": "A line has failed."})
    assert statuses() == {400, 404}
    again = world.announce("HU-RS", "monthly", "2027-03", 100)
    world.a.bid(again, (30, 7))
    assert world.finish(again)["intervals"][0]["allocated_mw"] == 30
    world.public.get(f"/auctions/{band}/results", expect="not_found")
    assert [bid["quantity"] for bid in world.client().get(WITH_BIDS[-1]).json] == [30]


def test_a_restored_database_that_gives_another_result_the_same_id_gets_its_own_answers(
    world, band, new_database, tmp_path, request
):
    world.service.database.close()
    restored = world.on(
        Service(Settings(tmp_path, new_database(world.service.settings.database_url)))
    )
    request.addfinalizer(restored.service.database.close)
    world.a.bid(band, (20, 7))
    first = world.finish(band)
    tags = {path: world.client().get(path).headers["ETag"] for path in PUBLISHED}
    restored.public.get(f"/auctions/{band}/results", expect="not_found")
    restored.a.bid(band, (30, 7))
    second = restored.finish(band)
    assert (second["id"], second["intervals"][0]["allocated_mw"]) == (first["id"], 30)
    for path, tag in tags.items():
        assert restored.client().get(path, headers={"If-None-Match": tag}).status_code == 200


def test_a_reduction_period_that_ends_after_publication_leaves_jaos_list(world, replaceable):
    def reduced_to():
        (auction,) = world.client().get(JAO_AUCTIONS.replace("HU-RS", "AT-HU")).json
        return [each["reducedOfferedCapacity"] for each in auction["maintenances"]]

    world.a.bid(replaceable, (30, 7))
    cut = world.curtail("AT-HU", "2027-03-25 10:00", "2027-03-25 11:00", 6)
    world.finish(replaceable)
    assert reduced_to() == [6]
    world.office.post(f"/curtailments/{cut['id']}/reverse", {"reason": "The line is mended."})
    assert reduced_to() == []
