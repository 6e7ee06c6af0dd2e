"""Reads answers into plain values, and finds where a recorded one is not contained in another."""

import csv
import io
import zipfile
from hashlib import sha256
from xml.etree import ElementTree

# Stands for a value that differs from one request to the next, such as the time of asking.
VARIES = "<varies>"


def ask(client, url, token):
    return client.get(url, headers={"Authorization": f"Bearer {token}"} if token else {})


def answer_in(response):
    """Of a refusal only the status and the code count, since its wording may improve."""
    if response.mimetype == "application/problem+json":
        return {"status": response.status_code, "code": response.json["code"]}
    return {"status": response.status_code, "type": response.mimetype, "body": _body(response)}


def _body(response):
    if response.is_json:
        return response.json
    if response.mimetype == "text/csv":
        return _table(response.data.decode("utf-8-sig"))
    if response.mimetype == "text/calendar":
        return response.text.replace("\r\n ", "").splitlines()
    if response.mimetype == "application/zip":
        with zipfile.ZipFile(io.BytesIO(response.data)) as archive:
            return {name: _file(archive.read(name)) for name in archive.namelist()}
    return _file(response.data)


def _table(text):
    """Cells go by their column's place and title, so a new column may only come last."""
    delimiter = max(",;", key=text.partition("\n")[0].count)
    titles, *rows = csv.reader(io.StringIO(text), delimiter=delimiter)
    names = [f"{number} {title}" for number, title in enumerate(titles, 1)]
    return [dict(zip(names, row, strict=False)) for row in (titles, *rows)]


def _file(data):
    if data.startswith(b"<?xml"):
        root = ElementTree.fromstring(data)
        return {root.tag: _element(root)}
    return {"sha256": sha256(data).hexdigest()}


def _element(element):
    found = {f"@{name}": value for name, value in element.attrib.items()}
    if text := (element.text or "").strip():
        found["text"] = text
    for child in element:
        found.setdefault(child.tag.rpartition("}")[2], []).append(_element(child))
    return found


def differences(recorded, given, place="$"):
    """Each as its place, the recorded value and the given one. A new field is no difference."""
    if recorded == VARIES:
        return
    if isinstance(recorded, dict) and isinstance(given, dict):
        for name, value in recorded.items():
            if name in given:
                yield from differences(value, given[name], f"{place}.{name}")
            else:
                yield f"{place}.{name}", value, "<missing>"
    elif isinstance(recorded, list) and isinstance(given, list):
        if len(recorded) != len(given):
            yield place, f"{len(recorded)} items", f"{len(given)} items"
        else:
            for index, pair in enumerate(zip(recorded, given, strict=True)):
                yield from differences(*pair, f"{place}[{index}]")
    elif type(recorded) is not type(given) or recorded != given:
        yield place, recorded, given


def steady(first, second):
    """What two answers to one request have in common."""
    if isinstance(first, dict):
        return {name: steady(value, second[name]) for name, value in first.items()}
    if isinstance(first, list):
        return [steady(*pair) for pair in zip(first, second, strict=True)]
    return first if first == second else VARIES
