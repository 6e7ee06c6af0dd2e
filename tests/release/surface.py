"""Lists what users can rely on, one promise a line, so that a lost promise is a missing line."""

import ast
import re
from pathlib import Path

import click

from app.cli.commands import tieline

SOURCE = Path(__file__).parents[2] / "app"
_CODE = re.compile(r"[a-z]+(_[a-z0-9]+)*")
# Where each maker of a refusal takes the code among its arguments.
_CODE_POSITIONS = {
    **dict.fromkeys(["Refusal", "Unauthenticated", "Forbidden", "Conflict", "TooLarge"], 0),
    **dict.fromkeys(["TooMany", "Unavailable", "Fault", "Unreadable", "_mistyped"], 0),
    **dict.fromkeys(["Invalid", "at"], 1),
    **dict.fromkeys(["Breach", "_breach", "fault", "_fault"], 2),
}


def surface(flask, codes):
    """Every promise of an application. `codes` are its refusal codes."""
    document = flask.test_client().get("/api/v1/openapi.json").json
    return {
        *routes(flask),
        *operations(document),
        *(f"schema {name}" for name in document["components"].get("schemas", ())),
        *commands(tieline, "tieline"),
        *(f"code {code}" for code in codes),
        *(f"variable {text}" for text in literals() if re.fullmatch("TIELINE_[A-Z_]+", text)),
    }


def routes(flask):
    """A placeholder's name and converter are no part of an address."""
    for rule in flask.url_map.iter_rules():
        for method in rule.methods - {"HEAD", "OPTIONS"}:
            yield f"route {method} {re.sub('<[^>]+>', '{}', rule.rule)}"


def operations(document):
    for path, methods in document["paths"].items():
        for method, operation in methods.items():
            name = f"{method.upper()} {re.sub('{[^}]+}', '{}', path)}"
            yield from (f"api {name} {line}" for line in _operation(operation, document))
    problem = document["components"]["responses"]["Problem"]["content"]
    for media, content in problem.items():
        yield from _answered(f"api refusal {media} $", content["schema"], document)


def _operation(operation, document):
    if {} in operation["security"]:
        yield "needs no token"
    stated = [each for each in operation["parameters"] if each["in"] != "path"]
    for each in stated:
        yield from _accepted(f"{each['in']} {each['name']}", each["schema"], document)
    required = [each["name"] for each in stated if each.get("required")]
    yield f"query requires only {' '.join(sorted(required))}".strip()
    for media, content in operation.get("requestBody", {}).get("content", {}).items():
        yield from _accepted(f"body {_short(media)}$", content["schema"], document)
    for status, answer in operation["responses"].items():
        if status != "default":
            yield f"answers {status}"
            for media, content in answer.get("content", {}).items():
                yield from _answered(f"answer {_short(media)}$", content["schema"], document)


def _short(media):
    return "" if media == "application/json" else f"{media} "


def _fields(place, schema, document):
    """A schema and all those inside it, each with its place."""
    if "$ref" in schema:
        schema = document["components"]["schemas"][schema["$ref"].rpartition("/")[2]]
    choices = [*schema.get("anyOf", ()), *schema.get("oneOf", ()), *schema.get("allOf", ())]
    if not choices:
        yield place, schema
    inner = [
        *((place, choice) for choice in choices),
        *((f"{place}.{name}", each) for name, each in schema.get("properties", {}).items()),
        (f"{place}[]", schema.get("items")),
        (f"{place}.*", schema.get("additionalProperties")),
    ]
    for inner_place, each in inner:
        if isinstance(each, dict):
            yield from _fields(inner_place, each, document)


def _types(schema):
    stated = schema.get("type", "anything")
    return [stated] if isinstance(stated, str) else stated


def _accepted(root, schema, document):
    for place, field in _fields(root, schema, document):
        yield from (f"{place} takes {kind}" for kind in _types(field))
        yield from (f"{place} takes the value {value}" for value in field.get("enum", ()) if value)
        if "pattern" in field:
            yield f"{place} takes what matches {field['pattern']}"
        if "properties" in field:
            yield f"{place} requires only {' '.join(sorted(field.get('required', ())))}".strip()


def _answered(root, schema, document):
    """Null is left out: the document of a later release may state it more truly."""
    for place, field in _fields(root, schema, document):
        yield from (f"{place} is {kind}" for kind in _types(field) if kind != "null")
        yield from (f"{place} has the value {value}" for value in field.get("enum", ()) if value)


def commands(command, name):
    yield f"command {name}"
    arguments = [each for each in command.params if isinstance(each, click.Argument)]
    labels = {each: [f"argument-{number}"] for number, each in enumerate(arguments, 1)}
    required = []
    for each in command.params:
        names = labels.get(each) or [*each.opts, *each.secondary_opts]
        required += names[:1] * each.required
        for label in names:
            kind = "flag" if getattr(each, "is_flag", False) else "value"
            yield f"command {name} {label} is a {kind}"
            for choice in getattr(each.type, "choices", ()):
                yield f"command {name} {label} takes the value {choice}"
    yield f"command {name} requires only {' '.join(sorted(required))}".strip()
    for word, inner in getattr(command, "commands", {}).items():
        yield from commands(inner, f"{name} {word}")


def _nodes():
    for path in SOURCE.rglob("*.py"):
        yield from ast.walk(ast.parse(path.read_text(encoding="utf-8")))


def _texts(nodes):
    return {n.value for n in nodes if isinstance(n, ast.Constant) and isinstance(n.value, str)}


def literals():
    """Every string in the source. A code among them has survived, wherever it has moved to."""
    return _texts(_nodes())


def refusal_codes():
    """The codes that the source refuses with. Only the recorder needs to tell them from others."""
    found = (text for node in _nodes() for each in _codes_in(node) for text in _choices(each))
    return {text for text in found if _CODE.fullmatch(text)}


def _codes_in(node):
    if isinstance(node, ast.Call):
        name = ast.unparse(node.func)
        position = 0 if name == "super().__init__" else _CODE_POSITIONS.get(name.split(".")[-1])
        if position is not None:
            yield from node.args[position : position + 1]
    elif isinstance(node, ast.Tuple) and len(node.elts) > 1 and _is_message(node.elts[1]):
        yield node.elts[0]
    elif isinstance(node, ast.Assign) and re.match(r"\(?code\b", ast.unparse(node.targets[0])):
        yield getattr(node.value, "elts", [node.value])[0]
    elif isinstance(node, ast.arguments):
        pairs = zip(reversed(node.args), reversed(node.defaults), strict=False)
        yield from (default for argument, default in pairs if argument.arg == "code")


def _is_message(node):
    return bool(re.fullmatch(r"text|message|detail|.* .*\.['\"]", ast.unparse(node)))


def _choices(node):
    if isinstance(node, ast.IfExp):
        return _choices(node.body) | _choices(node.orelse)
    return _texts([node])


def broken(promised, kept):
    """The promises that are not kept. To require less, or to describe more, breaks none."""
    required = dict(_required(line) for line in kept if " requires only" in line)
    places = {line.rpartition(" ")[0] for line in kept}

    patterns = dict(line.split(" takes what matches ") for line in kept if " what matches " in line)

    def is_kept(line):
        place, _, value = line.partition(" takes the value ")
        if value and place in patterns:
            return re.search(patterns[place], value)
        if " requires only" in line:
            place, names = _required(line)
            return required.get(place, set()) <= names
        return line in kept or (line.endswith(" anything") and line.rpartition(" ")[0] in places)

    return sorted(line for line in promised if not is_kept(line))


def _required(line):
    place, _, names = line.partition(" requires only")
    return place, set(names.split())
