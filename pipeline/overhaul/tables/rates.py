"""Titles of rates as handbooks give them: `per million hours`, `10^-6/h`, `%/year`, `FIT`."""

import re

from overhaul.units import unit_named

_PER_HOUR = {"fit": 1e-9, "fits": 1e-9, "fpmh": 1e-6}
_WORDS = {"%": 0.01, "percent": 0.01, "thousand": 1e3, "million": 1e6, "billion": 1e9}
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻−", "0123456789--")
_POWER = r"(?:10\^|1?e)[-+−]?\d\d?|10[-−]\d\d?|10⁻?[⁰¹²³⁴-⁹]{1,2}"
_RATE = re.compile(
    rf"""[(\[,\s]\s*(?:in\ )?(?:
        (?P<named>{"|".join(_PER_HOUR)})
      | (?:[x×]\ ?)?(?P<top>%|percent|{_POWER})?\ ?(?:failures\ ?)?(?:/|per\ )\ ?
        (?P<span>thousand|million|billion|{_POWER}|10{{1,2}}(?:[,\ ]?000)*|1(?:[,\ ]?000)+)?
        \ ?(?:operating\ )?(?P<unit>[a-z]+)\.?
    )[)\]]?$""",
    re.VERBOSE | re.IGNORECASE,
)


def scaled_rate(title: str) -> tuple[str, str, float] | None:
    """The rest of the title, a unit of time, and what one in a cell is per that unit."""
    found = _RATE.search(title.replace("_", " "))
    if found is None:
        return None
    rest = title[: found.start()]
    if found["named"]:
        return rest, "hour", _PER_HOUR[found["named"].lower()]
    unit = unit_named(found["unit"])
    if not unit or not (found["top"] or found["span"]) or rest.count("(") > rest.count(")"):
        return None
    return rest, unit, _size(found["top"] or "1") / _size(found["span"] or "1")


def _size(text: str) -> float:
    text = text.lower()
    if re.fullmatch(_POWER, text):
        return 10.0 ** int(re.sub(r"^(10\^?|1?e)", "", text.translate(_SUPERSCRIPTS)))
    return _WORDS.get(text) or float(re.sub("[, ]", "", text))
