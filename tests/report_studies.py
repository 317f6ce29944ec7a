"""Small studies for the report's tests, and a reader of its pages."""

from html.parser import HTMLParser

from scipy import integrate, stats

SCALE, SHAPE, FAILURE, PLANNED = 200, 2.5, 1000, 100


def bearing(variable=(), **changes):
    """Age replacement of one part, a renewal cycle to a replication."""
    tasks = {"corrective": {"cost": FAILURE}, "preventive": {"cost": PLANNED}}
    life = {"weibull": {"scale": SCALE, "shape": SHAPE}}
    return {
        "name": "bearing",
        "time_unit": "hour",
        "variables": {"T": {"low": 30, "high": 300, **dict(variable)}},
        "system": {"components": {"bearing": {"life": life, "tasks": tasks}}},
        "policy": {"rules": {"planned": {"when": {"age": "T"}, "do": "preventive"}}},
        "simulation": {"horizon": "cycle", "replications": 20000},
        "objective": {"minimise": "cost_rate"},
        "cluster": "serial",
    } | changes


def exact_rates(age):
    """The long-run cost rates of failures and of planned work, by quadrature."""
    life = stats.weibull_min(SHAPE, scale=SCALE)
    length = integrate.quad(life.sf, 0, age)[0]
    return FAILURE * life.cdf(age) / length, PLANNED * life.sf(age) / length


class Page(HTMLParser):
    """`text` is what a reader without JavaScript gets, and `within[id]` that of one element."""

    def __init__(self, html):
        super().__init__()
        self.tags, self.links, self.text, self.within = set(), [], "", {}
        self._open = []
        self.feed(html if isinstance(html, str) else html.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.links += [value for name, value in attrs if name in ("src", "href")]
        if tag not in ("meta", "link", "input"):
            self._open.append((tag, dict(attrs).get("id")))

    def handle_endtag(self, tag):
        assert self._open.pop()[0] == tag

    def handle_data(self, data):
        if not self._open or self._open[-1][0] not in ("script", "style"):
            self.text += data
            for _, name in self._open:
                self.within[name] = self.within.get(name, "") + data
