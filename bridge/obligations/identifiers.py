"""Distinct Coq identifiers and file names for a user's names."""

import re
import unicodedata

_LONGEST_NAME = 50  # Four of these still fit in a file name.


def identifier(name: str) -> str:
    """Letters, digits and underscores that recall `name`. Two names may give the same."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    plain = re.sub(r"[^\x00-\x7f]", lambda found: f"u{ord(found[0]):x}", plain)
    return re.sub(r"\W+", "_", plain).strip("_")[:_LONGEST_NAME] or "x"


def global_name(name: str) -> str:
    """With a suffix, this hides nothing: the library's names with an underscore are lower case."""
    plain = identifier(name)
    return plain[0].upper() + plain[1:] if plain[0].isalpha() else f"X{plain}"


class Namespace:
    """Hands out names that differ even where case is ignored, as it is by some file systems."""

    def __init__(self, *reserved: str) -> None:
        self._taken = {name.lower() for name in reserved}

    def fresh(self, wanted: str, *suffixes: str) -> str:
        """A free name that is also free with each of the suffixes."""
        name, copy = wanted, 1
        while not self._taken.isdisjoint(
            forms := [f"{name}{suffix}".lower() for suffix in ("", *suffixes)]
        ):
            copy += 1
            name = f"{wanted}_{copy}"
        self._taken.update(forms)
        return name
