"""A MkDocs hook that adds two pages: the README as the front page, and the API reference."""

import inspect
import re
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from types import ModuleType
from typing import Any

import econ


def on_files(files: Any, config: Any) -> Any:
    from mkdocs.structure.files import File

    readme = (Path(__file__).parents[1] / "README.md").read_text(encoding="utf-8")
    pages = {
        "index.md": readme.replace("](docs/", "]("),
        "reference.md": "\n\n".join(["# API reference", *_module("econ", econ)]),
    }
    for name, content in pages.items():
        files.append(File.generated(config, name, content=content))
    return files


def _module(prefix: str, module: ModuleType) -> Iterator[str]:
    members = {name: getattr(module, name) for name in module.__all__}
    yield f"## {prefix}"
    for name, member in members.items():
        if inspect.isclass(member) or inspect.isfunction(member):
            yield from _entry(f"{prefix}.{name}", member)
    for name, member in members.items():
        if inspect.ismodule(member):
            yield from _module(f"{prefix}.{name}", member)


def _entry(name: str, member: Any) -> Iterator[str]:
    yield f"### {name}"
    if call := _signature(member):
        yield f"`{name}{call}`"
    yield _prose(member)
    for attribute, value in inspect.getmembers(member) if inspect.isclass(member) else ():
        home = next(
            base for base in (*member.__mro__, type) if attribute in vars(base) or base is type
        )
        if attribute.startswith("_") or not home.__module__.startswith("econ"):
            continue
        if inspect.isroutine(value) or isinstance(value, property | cached_property):
            call = _signature(value) if callable(value) else ""
            yield f"**`.{attribute}{call}`** {_prose(value)}"


def _signature(member: Any) -> str:
    """The call without annotations. Empty for a class that users do not build themselves."""
    try:
        given = [p for p in inspect.signature(member).parameters.values() if p.name != "self"]
    except ValueError:
        return ""
    if any(parameter.name.startswith("_") for parameter in given):
        return ""
    return str(inspect.Signature([p.replace(annotation=p.empty) for p in given]))


def _prose(member: Any) -> str:
    parts = (inspect.getdoc(member) or "").split("\n\n")
    return "\n\n".join(
        f"```text\n{p}\n```" if re.match(r">>>|  ", p) else _escaped(p) for p in parts
    )


def _escaped(text: str) -> str:
    """Keep <, * and _ as they are outside code spans."""
    spans = re.split(r"(`[^`]*`)", text)
    spans[::2] = (re.sub(r"([*_\[])", r"\\\1", s).replace("<", "&lt;") for s in spans[::2])
    return "".join(spans)
