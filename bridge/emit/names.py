"""Local names and comments for a user's names and text."""

import re

from bridge.obligations.identifiers import identifier


def local_name(name: str) -> str:
    """A name for a `let` that is no keyword and hides nothing that generated text mentions."""
    plain = identifier(name)
    if re.fullmatch(r"[a-z]\d*|(s|a|b|self)_\w+", plain):
        return plain
    return f"{plain}'" if plain[0].isalpha() else f"x{plain}'"


def comment(text: str) -> str:
    """One line that can neither end a Coq comment nor open a comment or a string in it."""
    if not text.isprintable():
        text = "".join(c if c.isprintable() else " " for c in text)
    return text.strip().replace('"', "'").replace("(*", "( *").replace("*)", "* )")
