"""Chooses the requests whose answers are recorded, from what the demo holds."""

import re

API = "/api/v1"
STAFF = [f"{role}@operator.example" for role in ("office", "finance", "auditor", "admin")]
TRADER, STRANGER = "trader@alfa.example", "anonymous"
USERS = [*STAFF, TRADER, "finance@alfa.example", "trader@beta.example"]
OFFICE, FINANCE, AUDITOR, _ = STAFF
# Restoring verifies already, and a second time would only be slow.
_NOT_ASKED = {f"{API}/audit/verification"}
_QUERIES = {
    "/invoices/zip": "period=2027-02&border=SK",
    "/invoices/nav": "period=2027-02&border=RS",
}


def questions(get, today):
    """Pairs of a user and a URL. `get` takes such a pair and gives the answer's JSON."""
    named = _names(get)
    required = {"day": today, "period": today[:7], "year": today[:4], "timeframe": "monthly"}
    required |= {"from": "HU", "to": "AT"}
    asked = []
    for path, methods in get(STRANGER, f"{API}/openapi.json")["paths"].items():
        if "get" in methods and path not in _NOT_ASKED:
            asked += _of_operation(path, methods["get"], named, required)
    asked += _whole_lists(get)
    asked += [(STRANGER, url) for url in _jao(get, today)]
    return list(dict.fromkeys(asked))


def _of_operation(path, operation, named, required):
    """Everybody asks about the first thing, and its readers ask about the others."""
    parameters = [each for each in operation["parameters"] if each["in"] == "query"]
    query = [f"{each['name']}={required[each['name']]}" for each in parameters if each["required"]]
    query += filter(None, [_QUERIES.get(path.removeprefix(API))])
    query += ["limit=20" for each in parameters if each["name"] == "limit"]
    placeholder = re.search("{(.+)}", path)
    readers, names = named[placeholder[1]] if placeholder else ([], [""])
    for index, name in enumerate(names):
        address = re.sub("{.+}", str(name), path)
        for user in readers if index else [*USERS, STRANGER]:
            yield user, f"{address}?{'&'.join(query)}".rstrip("?")
            if user in (FINANCE, TRADER) and any(each["name"] == "format" for each in parameters):
                yield user, f"{address}?{'&'.join([*query, 'format=csv'])}"


def _items(get, user, path):
    return get(user, f"{API}{path}?limit=1000")["items"]


def _one_of_each(items, key, *traits):
    return list({tuple(str(item[t]) for t in traits): item[key] for item in items}.values())


def _names(get):
    """For each placeholder, who reads such things and which of them are asked about."""
    auctions = sorted(_items(get, OFFICE, "/auctions"), key=lambda a: a["status"] != "published")
    published = [each for each in auctions if each["status"] == "published"]
    codes = _one_of_each(published, "id", "rulebook") + _one_of_each(auctions, "id", "status")
    invoices = _items(get, FINANCE, "/invoices")
    rights, messages = _items(get, TRADER, "/rights"), _items(get, TRADER, "/messages")

    def every(user, path, key="id"):
        return [user], [item[key] for item in _items(get, user, path)]

    return {
        "code": ([OFFICE, TRADER], codes),
        "cai": ([TRADER], [right["cai"] for right in rights[:: len(rights) // 5]]),
        "invoice_id": ([FINANCE], _one_of_each(invoices, "id", "kind", "border", "status")),
        "message_id": ([TRADER], _one_of_each(messages, "id", "topic")),
        "payment_id": ([FINANCE], every(FINANCE, "/payments")[1][::30]),
        "eic": every(FINANCE, "/participants", "eic"),
        "transfer_id": every(OFFICE, "/transfers"),
        "curtailment_id": every(OFFICE, "/curtailments"),
        "complaint_id": every(OFFICE, "/complaints"),
    }


def _whole_lists(get):
    for path in ("/auctions", "/rights", "/capacities", "/partners"):
        yield OFFICE, f"{API}{path}?limit=1000"
    for path in ("/invoices", "/payments"):
        yield FINANCE, f"{API}{path}?limit=1000"
    yield AUDITOR, f"{API}/audit?limit=300"
    for invoice in _items(get, FINANCE, "/invoices"):
        yield FINANCE, f"{API}/invoices/{invoice['id']}/pdf"
    for report in ("reports/journal", "reports/income", "compensation"):
        for period in ("2026", "2027"):
            yield FINANCE, f"{API}/{report}?period={period}"
    yield TRADER, f"{API}/reports/account?period=2027"


def _jao(get, today):
    yield from ("/OWSMP/getcorridors", "/OWSMP/gethorizons")
    for corridor in ("HU-AT", "AT-HU", "HU-SK", "HU-RS", "HR-HU"):
        since = f"corridor={corridor}&fromdate=2026-12-31&todate={today}"
        yield f"/OWSMP/getcurtailment?{since}"
        for horizon in ("Yearly", "Monthly", "Daily"):
            yield (url := f"/OWSMP/getauctions?{since}&horizon={horizon}")
            if isinstance(found := get(STRANGER, url), list):
                yield f"/OWSMP/getbids?auctionid={found[0]['identification']}"
