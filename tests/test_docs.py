"""The manual is run: its studies are checked, its commands and Python done, its links followed."""

import re
import shlex
import subprocess
import sys

import pytest

import overhaul
from support import ROOT, command

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
by_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def save_files(page, folder):
    """Whole studies under their names, and code whose first line names its file."""
    for text in blocks(page, "python"):
        if named := re.match(r"# (\w+\.py)\n", text):
            (folder / named[1]).write_text(text, "utf-8")
    studies = []
    for text in blocks(page, "yaml"):
        if named := re.match(r"name: (\S+)", text):
            studies.append(folder / f"{named[1]}.yaml")
            studies[-1].write_text(text, "utf-8")
    return studies


def is_script(text):
    return text.startswith("import overhaul")


@pytest.mark.parametrize(
    "page",
    [
        p
        for p in PAGES
        if blocks(p, "console") or any(x.startswith("name:") for x in blocks(p, "yaml"))
    ],
    ids=lambda page: page.name,
)
def test_studies_commands_and_scripts_work(page, tmp_path):
    for study in save_files(page, tmp_path):
        overhaul.check(study, ["cluster=serial"])
    for text in blocks(page, "console"):
        for line, shown in re.findall(r"^\$ overhaul (.*)\n((?:(?!\$ ).*\n)*)", text, re.M):
            done = command(*shlex.split(line, comments=True), cwd=tmp_path)
            assert done.returncode == 0, done.stderr
            printed = done.stdout.splitlines()
            assert [x for x in shown.splitlines() if x not in (*printed, "", "...")] == []
    for script in filter(is_script, blocks(page, "python")):
        subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)


@by_page
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = (page.parent / file if file else page).read_text("utf-8", "replace")
        headings = re.findall(r"^#+ (.*)", target, re.M)
        slugs = [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
        assert not anchor or anchor in slugs, f"{file}#{anchor}"
