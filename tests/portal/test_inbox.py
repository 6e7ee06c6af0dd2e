"""Reading the inbox in the portal."""

import html
import re


def unread(client, query=""):
    return client.get(f"/api/v1/messages?unread=true&limit=1000{query}").json["items"]


def mark_unread(client, query):
    for each in client.get(f"/api/v1/messages?limit=2&{query}").json["items"]:
        client.delete(f"/api/v1/messages/{each['id']}/read")


def press_mark_read(client, address):
    """Sends the page's form as a browser would, and gives the address that it leads to."""
    page = client.get(address).text
    action, form = re.search('action="(/messages/read.*?)"(.*?)</form>', page, re.S).groups()
    fields = dict(re.findall('name="(.+?)" value="(.*?)"', form))
    return client.post(html.unescape(action), data=fields).location


def test_marking_all_goes_by_the_filter_in_any_order(demo):
    trader = demo.client("trader")
    for topic in ("result", "billing"):
        mark_unread(trader, f"topic={topic}")
    others = [each for each in unread(trader) if each["topic"] != "result"]
    assert 0 < len(others) < len(unread(trader))
    results = "/messages?topic=result&sort=at"
    assert press_mark_read(trader, results) == results
    assert unread(trader) == others
    assert "/messages/read" not in trader.get(results).text
    press_mark_read(trader, "/messages?sort=at")
    assert unread(trader) == []


def test_opening_a_message_marks_it_unless_staff_open_it(demo):
    trader = demo.client("trader")
    mark_unread(trader, "topic=result")
    opened, *rest = before = unread(trader, "&topic=result")
    path = f"/messages/{opened['id']}"
    assert "Mark as unread" not in demo.client("office").get(path).text
    assert unread(trader, "&topic=result") == before
    assert "Mark as unread" in trader.get(path).text
    assert unread(trader, "&topic=result") == rest
    demo.submit(trader, f"{path}/unread", {})
    assert unread(trader, "&topic=result") == before
