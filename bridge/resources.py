"""Where the Coq library and the templates are: inside a wheel, or at the top of a checkout."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
_ROOT = PACKAGE / "data" if (PACKAGE / "data").is_dir() else PACKAGE.parent

COQ_SOURCES = _ROOT / "coq"
TEMPLATES = _ROOT / "templates"
