"""Telling vertical from horizontal channels by their labels and their files' names."""

import re

_VERTICAL = re.compile(
    r"[+-]?(?:U|UP|DN|DWN|DOWN|UD[12]?|DU|UPDOWN|V|VT|VER|VRT|VERT\w*|ZZ?|[BCEHS][GHLN]Z)[+-]?"
)
_HORIZONTAL = re.compile(
    r"[NSEW]|(?:NS|SN|EW|WE)[12]?|NORTH(?:SOUTH)?|SOUTH|EAST(?:WEST)?|WEST|[NS]\d{1,3}[EW]"
    r"|X|Y|H[12]|L|T|LN|TR|LONG\w*|TRAN\w*|FN|FP|HOR\w*|[BCEHS][GHLN][NEXY12]"
)
_ACCELERATION = re.compile(r"^(?:ACC(?:EL(?:ERATION)?)?|AG?(?=[XYZ]$))")


def is_vertical(label: str) -> bool | None:
    """Whether a label such as "U-D", "N90E", "acc_z" or "270" is vertical. None if unclear."""
    words = re.findall(r"[A-Z0-9]+", label.upper()[:100])
    if re.fullmatch(r"\d{1,3}(?:\.\d*)? ?(?:DEG\w*)?", label.strip().upper()):
        return False
    for word in ("".join(words), *reversed(words)):
        if (vertical := _direction(_ACCELERATION.sub("", word))) is not None:
            return vertical
    return None


def split_name(name: str) -> tuple[str, str]:
    """A name without its direction, and that direction: "Kobe_NS" gives "Kobe" and "NS".

    A bare number is never a direction here, since "gm_090" may be the ninetieth record.
    """
    for match in reversed(list(re.finditer(r"(?<![^\W_])(?:[A-Za-z]-[A-Za-z]|[^\W_]+)", name))):
        word = match[0].upper().replace("-", "")
        # A single letter or a word such as "Long" or "West" is a direction only at the end.
        anywhere = re.fullmatch(r"NS|EW|UD|[BCEHS][GLN][NEZ]", word)
        if (anywhere or match.end() == len(name)) and _direction(word) is not None:
            return (name[: match.start()].rstrip("-_. ") + name[match.end() :]), match[0]
    return name, ""


def _direction(word: str) -> bool | None:
    if _VERTICAL.fullmatch(word):
        return True
    return False if _HORIZONTAL.fullmatch(word) else None
