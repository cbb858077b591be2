"""All that a user's program can rely on, as a set of lines that can only grow."""

import ast
import importlib
import inspect
import pkgutil
import re
from pathlib import Path

import typer

import app.prognostics
from app.cli import cli
from app.settings import Settings

_NAMED_MODULES = ("app.api.application", "app.errors", "app.settings")
_FORMERLY_AT_THE_TOP = ("spares", "systems", "what_if")


def surface(specification):
    """`specification` is the OpenAPI document. A line that begins with `requires` may only go."""
    commands = _commands("wearline", typer.main.get_command(cli))
    settings = (f"setting WEARLINE_{name.upper()}" for name in Settings.model_fields)
    return {*_routes(specification), *commands, *settings, *_library()}


def importable():
    """`module:name` for all that the library defines without an underscore, public or not."""
    root = Path(app.prognostics.__file__).parent
    for path in sorted(root.rglob("[!_]*.py")):
        module = ".".join(("app.prognostics", *path.relative_to(root).with_suffix("").parts))
        for node in ast.parse(path.read_text()).body:
            targets = getattr(node, "targets", [getattr(node, "target", ast.Pass())])
            names = [x.id for each in targets for x in ast.walk(each) if isinstance(x, ast.Name)]
            for name in names or [getattr(node, "name", "_")]:
                if not name.startswith("_"):
                    yield f"{module}:{name}"


def _routes(specification):
    schemas = specification["components"]["schemas"]
    for path, methods in specification["paths"].items():
        for method, operation in methods.items():
            route = f"{method.upper()} {path}"
            yield f"route {route} is {operation['operationId']}"
            yield from (f"route {route} takes a key {each}" for each in operation["security"])
            for each in operation.get("parameters", []):
                place = f"{route} {each['in']} {each['name']}"
                yield from _fields(place, each["schema"], schemas, sent=True)
                if each.get("required"):
                    yield f"requires {place}"
            for kind, media in operation.get("requestBody", {}).get("content", {}).items():
                yield from _fields(f"{route} body {kind}", media["schema"], schemas, sent=True)
            for status, answer in operation["responses"].items():
                if status.startswith("2"):
                    yield f"route {route} answers {status}"
                    for kind, media in answer.get("content", {}).items():
                        place = f"{route} answer {kind}"
                        yield from _fields(place, media["schema"], schemas, sent=False)


def _fields(place, schema, schemas, *, sent, within=()):
    if not isinstance(schema, dict):
        return
    if "$ref" in schema:
        name = schema["$ref"].rpartition("/")[2]
        if name not in within:
            yield from _fields(place, schemas[name], schemas, sent=sent, within=(*within, name))
        return
    yield f"field {place} {schema.get('type', '')}".strip()
    yield from (f"field {place} = {word}" for word in schema.get("enum", []))
    if sent:
        yield from (f"requires {place} .{name}" for name in schema.get("required", []))
    parts = [(f" .{name}", each) for name, each in schema.get("properties", {}).items()]
    parts += [("", each) for each in (*schema.get("anyOf", []), *schema.get("oneOf", []))]
    parts += [(" []", schema.get("items")), (" .*", schema.get("additionalProperties"))]
    for step, part in parts:
        yield from _fields(place + step, part, schemas, sent=sent, within=within)


def _commands(name, command):
    yield f"command {name}"
    for parameter in command.params:
        yield from (f"command {name} {flag}" for flag in parameter.opts)
        words = re.findall(r"[\[ ]'(\w+)'[,\]]", str(parameter.type_descriptor.annotation))
        yield from (f"command {name} {parameter.opts[0]} = {word}" for word in words)
        if parameter.required:
            yield f"requires {name} {parameter.opts[0]}"
    for word, below in getattr(command, "commands", {}).items():
        yield from _commands(f"{name} {word}", below)


def _library():
    found = pkgutil.walk_packages(app.prognostics.__path__, "app.prognostics.")
    public = [x.name for x in found if x.ispkg or x.name.count(".") == 2]
    public += [f"app.prognostics.{name}" for name in _FORMERLY_AT_THE_TOP]
    for name in (*_NAMED_MODULES, *(name for name in public if "._" not in name)):
        module = importlib.import_module(name)
        home = module.__name__
        own = [k for k, x in vars(module).items() if getattr(x, "__module__", None) == home]
        for word in getattr(module, "__all__", own):
            if not word.startswith("_"):
                yield from _callable(f"{name}.{word}", getattr(module, word))


def _callable(name, thing):
    yield f"name {name}"
    if inspect.isclass(thing):
        ours = [base for base in thing.__mro__ if base.__module__.startswith("app.")]
        for word in {word for base in ours for word in vars(base) if not word.startswith("_")}:
            member = getattr(thing, word)
            yield from _callable(f"{name}.{word}", member if inspect.isroutine(member) else None)
        thing = thing.__init__
    if inspect.isfunction(thing) or inspect.ismethod(thing):
        for place, each in enumerate(inspect.signature(thing).parameters.values()):
            yield f"name {name} takes {each.name}"
            if each.kind is not each.KEYWORD_ONLY:
                yield f"name {name} takes {each.name} at {place}"
            if each.default is each.empty:
                yield f"requires {name} {each.name}"
