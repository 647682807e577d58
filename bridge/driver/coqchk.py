"""Runs Coq's stand-alone checker, and reads what it says."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from bridge.driver.process import run

_LIBRARY = re.compile(r"^(?:Admitting|Checking) library: *(\S+)", re.MULTILINE)
_SUBJECT = re.compile(r"(?:Checking library|checking (?:cst|mind|module|module type)):\s*([\w.']+)")
_PROGRESS = re.compile(r"^ *(?:checking |Checking library|Admitting library).*\n?", re.MULTILINE)
# coqchk accepts a definition that was made with a check switched off, and only lists it.
_UNCHECKED = re.compile(
    r"^\* [^:\n]*(type-in-type|unsafe \(co\)fixpoints|positivity is assumed):([^*]*)", re.MULTILINE
)


@dataclass(frozen=True, slots=True)
class Review:
    failure: str  # Empty if coqchk accepted everything, and listed nothing as unchecked.
    subject: str  # The qualified name of what it objects to, if it said.
    libraries: tuple[str, ...]  # All that it loaded.


def review(command: Sequence[str], folder: Path, seconds: float) -> Review:
    """`command` is coqchk with its load path and its modules."""
    finished = run([*command, "-o", "-bytecode-compiler", "yes"], folder, seconds)
    output = finished.output
    libraries = tuple(_LIBRARY.findall(output))
    if finished.failure:
        subject = ["", *_SUBJECT.findall(output)][-1]
        complaint = _PROGRESS.split(output)[-1].strip()[-1000:]
        return Review(f"coqchk {finished.failure}: {complaint}", subject, libraries)
    listed = {topic: names.split() for topic, names in _UNCHECKED.findall(output)}
    if len(listed) != 3:
        return Review("coqchk gave no full answer", "", libraries)
    for topic, names in listed.items():
        if names != ["<none>"]:
            failure = f"coqchk lists {', '.join(names)} as unchecked ({topic})"
            return Review(failure, "".join(names[:1]), libraries)
    return Review("", "", libraries)
