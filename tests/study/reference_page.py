"""Write docs/reference.md from the schema: `python tests/study/reference_page.py`."""

import json
import re
from pathlib import Path

from overhaul.study.json_schema import json_schema

PAGE = Path(__file__).resolve().parents[2] / "docs" / "reference.md"
OPENING = """\
# Study reference

Every key of a study file. [The study file](study.md) explains expressions, composition and
overrides, and [systems and policies](semantics.md) what the engine does with these keys. A number
may be an expression. Times are in the study's `time_unit` unless they carry a unit.

The page is generated from the schema by `python tests/study/reference_page.py`.
"""
# The system comes before the parameters, so that each law is described among the lives.
FIRST = ["System", "Policy"]
TITLES = {"VariableSpec": "Variable", "Averaging": "Uncertainty", "Request": "Measure"}


def reference():
    schema = json_schema()
    sections = schema["definitions"] | {"Study": schema}
    tops = dict.fromkeys([*FIRST, *referred(schema["properties"])])
    lines, seen = [OPENING, *table("Study", schema, "##")], {*tops}

    def describe(name, level):
        lines.extend(table(name, sections[name], level))
        for inner in referred(sections[name]):
            if inner not in seen:
                seen.add(inner)
                describe(inner, "###")

    for top in tops:
        describe(top, "##")
    return "\n".join(lines)


def table(name, section, level):
    yield f"{level} {title(name)}\n"
    if name != "Study" and "description" in section:
        yield f"{section['description']}\n"
    if words := section.get("examples"):
        yield f"As one word: {', '.join(f'`{word}`' for word in words)}.\n"
    yield "| Key | Meaning | Takes | Default |\n|---|---|---|---|"
    for key, shape in section["properties"].items():
        if not shape["description"].startswith("The same as `"):
            default = json.dumps(shape.get("default", "")).replace('"', "").removesuffix(".0")
            cells = [f"`{key}`", shape["description"], takes(shape), default]
            yield f"| {' | '.join(cell.replace('|', '&#124;') for cell in cells)} |"
    yield ""


def title(name):
    return TITLES.get(name) or re.sub(r"(?<=.)(?=[A-Z])", " ", name).capitalize()


def referred(shape):
    return re.findall(r"#/definitions/(\w+)", json.dumps(shape))


def takes(shape):
    if "$comment" in shape:
        return shape["$comment"]
    if "$ref" in shape:
        [name] = map(title, referred(shape))
        return f"[{name}](#{name.lower().replace(' ', '-')})"
    if "enum" in shape:
        return ", ".join(f"`{json.dumps(value).strip(chr(34))}`" for value in shape["enum"])
    for key, each in (("additionalProperties", "by name"), ("items", "a list")):
        if key in shape:
            return ": ".join(dict.fromkeys(filter(None, [each, takes(shape[key])])))
    options = map(takes, shape.get("anyOf") or shape.get("allOf") or ())
    return " or ".join(dict.fromkeys(filter(None, options)))


if __name__ == "__main__":
    PAGE.write_text(reference(), "utf-8")
