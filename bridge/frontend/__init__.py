"""From Python specs to the IR. Whatever it cannot translate faithfully is a `SpecError`."""

import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from types import ModuleType

from bridge.errors import SpecError
from bridge.frontend.conditions import read_condition
from bridge.frontend.loaded import Loaded
from bridge.frontend.reading.classes import Declared
from bridge.frontend.reading.loader import Importer, OnRead, spec_files
from bridge.frontend.reading.sources import Sources, shown_path
from bridge.frontend.structures import Translator
from bridge.language.structures import Declaration, Heap, Model, claimed_classes

__all__ = ["Loaded", "OnRead", "load", "read_condition", "spec_files", "translate", "translate_all"]


def load(paths: Iterable[str | os.PathLike[str]], on_read: OnRead | None = None) -> list[Loaded]:
    """Run spec files and folders, and translate the structures that they define or import.

    `on_read` is given each user's file with its bytes, even if loading then fails.
    """
    importer = Importer(on_read)
    named = {Path(path): spec_files([path]) for path in paths}
    for files in named.values():
        for file in files:
            importer.run(file)
    for path, files in named.items():
        if not any(file in importer.imported or _reaches_class(importer, file) for file in files):
            hint = "a spec defines a subclass of bridge.Model or bridge.Heap; see `heapbridge init`"
            raise SpecError(f"{shown_path(path)} defines no Model or Heap", hint=hint)
    classes = [cls for module in importer.modules.values() for cls in _classes(module)]
    found = _translate_listed(classes, importer.sources)
    return [replace(loaded, sources=tuple(importer.modules)) for loaded in found]


def translate(cls: type) -> Loaded:
    """Translate a class that is already defined, in a module or a notebook cell."""
    return Translator(Sources()).translate([_checked(cls)])[0]


def translate_all(classes: Iterable[type]) -> list[Loaded]:
    """Translate classes with their parts, leaving out each model that one of them implements."""
    return _translate_listed(list(map(_checked, classes)), Sources())


def _is_structure(python: object) -> bool:
    is_subclass = isinstance(python, type) and issubclass(python, Model | Heap)
    return is_subclass and python not in (Model, Heap)


def _checked(cls: type) -> type[Declaration]:
    if not _is_structure(cls):
        raise SpecError(f"{cls!r} is not a subclass of Model or Heap")
    return cls


def _classes(module: ModuleType) -> list[type[Declaration]]:
    """A claim brings its class, which the module may have redefined or never named."""
    values = vars(module).values()
    claimed = [cls for value in values for cls in claimed_classes(value)]
    return [*filter(_is_structure, values), *claimed]


def _reaches_class(importer: Importer, file: Path) -> bool:
    module = importer.modules[file]
    imported = [value for value in vars(module).values() if isinstance(value, ModuleType)]
    return any(_classes(one) for one in [module, *imported])


def _translate_listed(classes: list[type[Declaration]], sources: Sources) -> list[Loaded]:
    for cls in classes:  # Grows as it goes.
        if issubclass(cls, Heap):
            classes += [
                part for part in Declared(cls, sources).parts().values() if part not in classes
            ]
    implemented = [cls.__model__ for cls in classes if issubclass(cls, Heap)]
    listed = [
        cls
        for cls in sorted(set(classes), key=lambda cls: cls.__defined_at__.serial)
        if cls not in implemented and not _is_mere_base(cls, classes, sources)
    ]
    return Translator(sources).translate(listed)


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
