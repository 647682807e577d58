"""From Python specs to the IR. Whatever it cannot translate faithfully is a `SpecError`."""

import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import reduce
from pathlib import Path
from types import ModuleType
from typing import Any, cast

from bridge.errors import SpecError
from bridge.frontend.conditions import read_condition
from bridge.frontend.loaded import Loaded
from bridge.frontend.naming import Namer
from bridge.frontend.objects.members import is_plain
from bridge.frontend.objects.own_models import translate_own_model
from bridge.frontend.objects.sides import sides
from bridge.frontend.reading.classes import Declared
from bridge.frontend.reading.loader import Importer, OnRead, spec_files, split_class
from bridge.frontend.reading.sources import Sources, shown_path
from bridge.frontend.refusals import Refusals
from bridge.frontend.structures import Translator
from bridge.language.abstractions import StatedAbstraction, stated_abstraction
from bridge.language.structures import Declaration, Heap, Model, claimed_classes

__all__ = ["Loaded", "OnRead", "load", "read_condition", "spec_files", "translate", "translate_all"]

Defined = type | Callable[[Any], Any]  # A `Model`, a `Heap`, or an abstraction function.


def load(paths: Iterable[str | os.PathLike[str]], on_read: OnRead | None = None) -> list[Loaded]:
    """Run spec files and folders, and translate the structures that they define or import.

    `on_read` is given each user's file with its bytes, even if loading then fails.
    """
    importer = Importer(on_read)
    specs = list(dict.fromkeys(map(split_class, paths)))
    for file in spec_files(path for path, _ in specs):
        importer.run(file)
    named = {path: spec_files([path]) for path, name in specs if name is None}
    for path, files in named.items():
        if not any(file in importer.imported or _reaches_class(importer, file) for file in files):
            hint = (
                "verify a file with a model and an abstraction, like that of `heapbridge init`,"
                f" or name a typed class as {shown_path(path)}:Class"
            )
            raise SpecError(f"{shown_path(path)} defines no Model or Heap", hint=hint)
    modules = importer.modules.values() if named else ()
    classes = [cls for module in modules for cls in _classes(module)]
    stated = [one for module in modules for one in _abstractions(vars(module).values())]
    picked = [one for path, name in specs if name for one in _picked(importer, path, name)]
    found = _translate_defined(
        [*classes, *(one.function for one in stated), *picked], importer.sources
    )
    return [replace(loaded, sources=tuple(importer.modules)) for loaded in found]


def translate(cls: Defined) -> Loaded:
    """Translate a class or an abstraction that is already defined, in a module or a notebook."""
    if not _is_structure(cls):
        return translate_all([cls])[0]
    return Translator(Sources()).translate([_checked(cls)])[0]


def translate_all(defined: Iterable[Defined]) -> list[Loaded]:
    """Translate classes with their parts, leaving out each model that one of them implements."""
    return _translate_defined(list(defined), Sources())


def _picked(importer: Importer, path: Path, name: str) -> list[Defined]:
    """What `file.py:Class` stands for: the class's abstractions, or else the class."""
    module = importer.modules[path.resolve()]
    cls = reduce(lambda owner, part: getattr(owner, part, None), name.split("."), cast(Any, module))
    if not isinstance(cls, type):
        own = [
            k
            for k, v in vars(module).items()
            if isinstance(v, type) and v.__module__ == module.__name__
        ]
        hint = f"its classes are: {', '.join(own) or 'none'}"
        raise SpecError(f"{shown_path(path)} has no class `{name}`", hint=hint)
    stated = _abstractions(vars(module).values())
    return [one.function for one in stated if sides(one, importer.sources)[0] is cls] or [cls]


def _translate_defined(defined: list[Defined], sources: Sources) -> list[Loaded]:
    namer = Namer()
    plain = [
        one
        for one in dict.fromkeys(defined)
        if is_plain(one) and not issubclass(cast(type, one), Declaration)
    ]
    classes = [_checked(one) for one in defined if not (stated_abstraction(one) or one in plain)]
    found = _translate_listed(classes, _abstractions(defined), sources, namer)
    return found + [translate_own_model(cast(type, cls), sources, namer) for cls in plain]


def _abstractions(values: Iterable[object]) -> list[StatedAbstraction]:
    return list(filter(None, map(stated_abstraction, values)))


def _is_structure(python: object) -> bool:
    is_subclass = isinstance(python, type) and issubclass(python, Model | Heap)
    return is_subclass and python not in (Model, Heap)


def _checked(cls: Defined) -> type[Declaration]:
    if not (isinstance(cls, type) and _is_structure(cls)):
        hint = "give a Model, a Heap, an @abstraction function or a typed class"
        raise SpecError(f"{cls!r} is not a subclass of Model or Heap", hint=hint)
    return cls


def _classes(module: ModuleType) -> list[type[Declaration]]:
    """A claim brings its class, which the module may have redefined or never named."""
    values = vars(module).values()
    claimed = [cls for value in values for cls in claimed_classes(value)]
    return [*filter(_is_structure, values), *claimed]


def _reaches_class(importer: Importer, file: Path) -> bool:
    module = importer.modules[file]
    imported = [value for value in vars(module).values() if isinstance(value, ModuleType)]
    return any(_classes(one) or _abstractions(vars(one).values()) for one in [module, *imported])


def _translate_listed(
    classes: list[type[Declaration]],
    stated: list[StatedAbstraction],
    sources: Sources,
    namer: Namer,
) -> list[Loaded]:
    for cls in classes:  # Grows as it goes.
        if issubclass(cls, Heap):
            classes += [
                part for part in Declared(cls, sources).parts().values() if part not in classes
            ]
    implemented = [cls.__model__ for cls in classes if issubclass(cls, Heap)]
    implemented += [sides(one, sources)[1] for one in stated]
    listed = [
        cls
        for cls in sorted(set(classes), key=lambda cls: cls.__defined_at__.serial)
        if cls not in implemented and not _is_mere_base(cls, classes, sources)
    ]
    by_serial, refusals = {}, Refusals()
    with refusals.gathering():
        found = Translator(sources, namer).translate(listed)
        by_serial = {cls.__defined_at__.serial: one for cls, one in zip(listed, found, strict=True)}
    for serial, one in sorted({one.origin.serial: one for one in stated}.items()):
        from bridge.frontend.objects.structures import translate_plain  # Slow to import.

        with refusals.gathering():
            by_serial[serial] = translate_plain(one, sources, namer)
    refusals.raise_any()
    return [by_serial[serial] for serial in sorted(by_serial)]


def _is_mere_base(
    cls: type[Declaration], classes: list[type[Declaration]], sources: Sources
) -> bool:
    """Whether the class is incomplete, and there only for others to inherit from."""
    if not any(other is not cls and issubclass(other, cls) for other in classes):
        return False
    if cls.__claims__:
        return False
    if cls.__name__.startswith("_") or cls.__abstractmethods__:
        return True
    declared = Declared(cls, sources)
    methods = [method.name for method in declared.methods()]
    if not issubclass(cls, Heap) or declared.parts():
        return not methods or not declared.fields
    if not cls.__model__ or not hasattr(cls, "layout"):
        return True
    return any(method.name not in methods for method in Declared(cls.__model__, sources).methods())
