"""Write docs/reference.md from the schema: `python tests/study/reference_page.py`."""

import json
import re
from pathlib import Path

from overhaul.study.json_schema import json_schema

PAGE = Path(__file__).resolve().parents[2] / "docs" / "reference.md"
OPENING = """\
# Study reference

Every key of a study file. [The study file](study.md) explains expressions, composition and
overrides, and [systems and policies](semantics.md) what the engine does with these keys. A number may
be an expression. Times are in the study's `time_unit` unless they carry a unit.

The page is generated from the schema by `python tests/study/reference_page.py`.
"""


def reference():
    schema = json_schema()
    sections, order, lines = schema["definitions"] | {"Study": schema}, ["Study"], [OPENING]
    for name in order:
        section = sections[name]
        lines.append(f"## {title(name)}\n")
        if name != "Study" and "description" in section:
            lines.append(f"{section['description']}\n")
        if words := section.get("examples"):
            lines.append(f"As one word: {', '.join(f'`{word}`' for word in words)}.\n")
        lines.append("| Key | Meaning | Takes | Default |\n|---|---|---|---|")
        for key, shape in section["properties"].items():
            if not shape["description"].startswith("The same as `"):
                order += [x for x in dict.fromkeys(referred(shape)) if x not in order]
                default = json.dumps(shape.get("default", "")).replace('"', "")
                cells = [f"`{key}`", shape["description"], takes(shape), default]
                lines.append(f"| {' | '.join(cell.replace('|', '&#124;') for cell in cells)} |")
        lines.append("")
    return "\n".join(lines)


def title(name):
    return re.sub(r"(?<=.)(?=[A-Z])", " ", name).capitalize()


def referred(shape):
    return re.findall(r"#/definitions/(\w+)", json.dumps(shape))


def takes(shape):
    if names := dict.fromkeys(referred(shape)):
        links = (f"[{title(x)}](#{title(x).lower().replace(' ', '-')})" for x in names)
        each = "by name: " * ("additionalProperties" in shape) + "a list: " * ("items" in shape)
        return each + " or ".join(links)
    values = [x for option in shape.get("anyOf", ()) for x in option.get("enum", ())]
    return ", ".join(f"`{json.dumps(value).strip(chr(34))}`" for value in values)


if __name__ == "__main__":
    PAGE.write_text(reference(), "utf-8")
