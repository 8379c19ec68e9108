"""A column's title holds its name and its unit."""

import re

UNIT = (
    r"(?:[mµμun] ?)?v|(?:milli|mi[ck]ro)?volts?|[mµμun]?s|m?secs?|(?:milli|micro|nano)?seconds?"
    r"|mmhg|adc|counts?"
)
# "ECG (mV)", "ecg_mV", "t / s", "ECG in mV" or "min"; but the V of "Lead V" is no unit.
NAMED_UNIT = re.compile(
    rf" ?[(\[]([^()\[\]]+)[)\]]$|(?:^| ?/ ?|_| in | (?!v$))({UNIT})$|(?:^|(?<=time)[_ ])(min|minutes)$", re.I
)
TIME_TITLE = "time (s)"  # of the first column that `write` makes
FORMULA = re.compile(r"[=+@'\s-]")  # a spreadsheet would run a title that begins so, unless ' comes first


def split_title(title: str) -> tuple[str, str]:
    """The name, and the unit or ""."""
    found = NAMED_UNIT.search(title)
    if not found or re.fullmatch(r"v|lead \w", title, re.I):  # a chest lead, or a "value", as likely as volts
        return title, ""
    return title[: found.start()].strip(" ,"), (found[1] or found[2] or found[3]).replace(" ", "")


def own_title(name: str, unit: str) -> str:
    """The plainest title from which `split_own_title` gets both back."""
    name, unit = (re.sub(r"[\x00-\x08\x0a-\x1f]", " ", text) for text in (name, unit))
    for title in (name, f"{name} ({unit})", f"{name} [{unit}]"):
        title = f"'{title}" if FORMULA.match(title) else title
        if split_own_title(title) == (name, unit) and (title != name or not unit):
            return title
    raise ValueError(f"The unit {unit!r} cannot stand in a CSV title, as its brackets do not pair up.")


def split_own_title(title: str) -> tuple[str, str]:
    """As `split_title`, but exact: the unit is what the last pair of brackets holds."""
    title = title.removeprefix("'")
    opening = {")": "(", "]": "["}.get(title[-1:])
    depth = 0
    for at in range(len(title) - 1, 0, -1) if opening else ():
        depth += (title[at] == title[-1]) - (title[at] == opening)
        if depth == 0:
            return (title[: at - 1], title[at + 1 : -1]) if title[at - 1] == " " else split_title(title)
    return split_title(title)
