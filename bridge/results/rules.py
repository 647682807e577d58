"""The names of the rules that tell how a composite's results rest on its parts."""

from bridge.results.verdicts import Kind

NONINTERFERENCE = "noninterference"
CAPTURE = "capture from soundness"
FROM_PARTS = {
    Kind.UNAMBIGUOUS: "conjunction of the parts' layouts",
    Kind.SOUNDNESS: "framing the parts' soundness theorems",
    Kind.CAPTURE: f"{CAPTURE}, and that from the parts' theorems",
}
