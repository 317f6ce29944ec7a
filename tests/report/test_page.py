from html.parser import HTMLParser

import overhaul
from overhaul.report.terminal import summary

NAME = "<script>alert(1)</script> & [bold]{{ 7*7 }}"
CHOICE = "$\\broken{ <blink>"


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.links += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def test_the_page_stands_alone_and_keeps_users_text_as_text(tmp_path):
    life = {"weibull": {"scale": "150 if make == 'best' else 100", "shape": 3}}
    tasks = {"corrective": {"cost": 1000}, "preventive": {"cost": 100}}
    study = {
        "name": NAME,
        "time_unit": "<u>",
        "variables": {"make": {"choices": [CHOICE, "best"]}},
        "system": {"components": {"<blink>pump": {"life": life, "tasks": tasks}}},
        "policy": "age",
        "simulation": {"horizon": 2000, "replications": 100},
        "optimiser": {"rounds": 2},
        "cluster": "serial",
    }
    result = overhaul.run(study, out=tmp_path)
    assert result.optimum.point["make"] == "best"
    page = Page(result.report)
    assert not page.tags & {"blink", "u"}
    for text in (NAME, "<blink>pump.failures", "per <u>", result.equations["cost_rate"].text):
        assert text in page.text
    assert all(link.startswith(("data:", "#")) for link in page.links)
    assert page.text.count(NAME) >= 2
    assert summary(result).startswith(NAME)
