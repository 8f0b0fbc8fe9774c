"""From the reason of a step to the opening of an English sentence."""

import re
from collections.abc import Collection

from ..kernel import ON_TRUST, Standing
from ..results.steps import Step
from .pen import Pen

_LEADING_ON = re.compile(
    r"(\b(is|are|be|at|of|by|to|with|that|than|then|so|as|where|and|hence|thus|since|because|from|toward"
    r"|marginal cost|write|let"
    r"|gives|equals|costs?|becomes|reads|satisfies|obeys|leaves|saves|means|adds|has|loses"
    r"|(has|have|gives) the [\w ]*"
    r"(slope|derivative|regret|density|mean|weight|rate|transform|factor|probability))|,)$",
    flags=re.IGNORECASE,
)
"""A sentence with such an end is completed by its equation, and takes no colon."""
_COMMON_OPENING = re.compile(
    r"(The|Its?|Th(at|is|ese|eir|ere)|An?|Each|Every|If|In|On|At|For|With|From|We|Above|Below|Up"
    r"|When|While|What|Without|After|Unless)\b"
)
"""Any other first word may be a name or a letter, and must keep its capital."""
_CONSEQUENCE = re.compile(r"(So|Hence|Thus|Then)\b,?")
_MARKS = {
    Standing.CHECKED: "checked numerically",
    Standing.CITED: "cited",
    Standing.STATED: "stated",
}


def opening(step: Step, pen: Pen, references: Collection[int]) -> str:
    """The reason, with the equations that it uses, and a mark unless it is proved."""
    reason = " ".join(step.reason.split()).rstrip(".:")
    leads_on = bool(_LEADING_ON.search(reason))
    words = _with_references(reason, pen, references, leads_on) if references else pen.words(reason)
    cited = sum(earlier.standing in ON_TRUST for earlier in step.under)
    inherited = f"given {cited} cited step{'s' * (cited > 1)}" if cited else ""
    if mark := _MARKS.get(step.standing, inherited):
        words += " " + pen.format.emphasis.format(f"({mark})")
    return words.strip() + ":" * (bool(reason) and not leads_on)


def pointing(start: str, reference: str, name: str, is_borrowed: bool) -> str:
    """The rest of a sentence whose equation the page has shown already."""
    if start.endswith(":"):
        return (
            f"{start} see {reference}" if is_borrowed else f"{start[:-1]}. This gives {reference}"
        )
    last = start.rpartition(" ")[2].lower()
    if last in ("hence", "thus", "so", "that"):
        return f"{start} {reference} holds"
    if last == "gives":
        return f"{start} {reference}"
    if name and last not in ("is", "are"):
        start += f" {name},"
    return f"{start} given by {reference}"


def _with_references(reason: str, pen: Pen, numbers: Collection[int], leads_on: bool) -> str:
    start, references = reason.rfind(". ") + 1, pen.refer(*numbers)
    before, last = pen.words(reason[:start]), reason[start:].strip()
    if match := _CONSEQUENCE.match(last):
        return f"{before} {match[1]}, by {references}, {pen.words(last[match.end() :])}"
    if _COMMON_OPENING.match(last):
        return f"{before} By {references}, {pen.words(last[0].lower() + last[1:])}"
    return f"{pen.words(reason)}, by {references}" + "," * leads_on
