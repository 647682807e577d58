"""One folder for each theory: its operators, and all that the engines need to know of them."""

from importlib import import_module
from pkgutil import walk_packages

# Each module registers what it knows with an engine.
for _module in walk_packages(__path__, f"{__name__}."):
    import_module(_module.name)
