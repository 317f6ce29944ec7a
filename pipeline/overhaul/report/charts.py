"""Small charts as inline SVG. Their colours are classes of templates/style.css."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from markupsafe import Markup, escape
from numpy.typing import ArrayLike

from overhaul.report.figures import shortened
from overhaul.space import Array

_LETTER = 6.6  # its width in pixels, at the size of a label
_LARGEST = 1.7e308


@dataclass(frozen=True)
class Axis:
    label: str
    low: float
    high: float
    log: bool = False
    whole: bool = False
    names: Sequence[str] = ()
    """For positions 0, 1, ..., in place of numbers."""
    marks: Sequence[tuple[float, str]] = ()
    """Places and their labels, in place of round numbers."""

    @classmethod
    def around(
        cls, label: str, *values: ArrayLike, log: bool = False, margin: float = 0.05
    ) -> "Axis":
        """With room for all the finite values. A log scale is used only where they allow it."""
        every = np.concatenate([np.ravel(np.asarray(each, float)) for each in values])
        every = every[np.isfinite(every)]
        low, high = (float(every.min()), float(every.max())) if len(every) else (0.0, 1.0)
        if log and 0 < 10 * low <= high:
            room = math.exp(margin * (math.log(high) - math.log(low)))
            return cls(label, low / room or low, min(high * room, _LARGEST), log=True)
        whole = bool((every == np.rint(every)).all())
        room = (high / 2 - low / 2) * 2 * margin if high / 2 - low / 2 < _LARGEST / 2 else 0.0
        if high - low <= max(1e-12 * abs(high), 1e-300):
            room = 1.0 if whole and abs(high) < 1e6 else abs(high) / 100 or 1.0
        ends = max(low - room, -_LARGEST), min(high + room, _LARGEST)
        return cls(label, *ends, whole=whole and high - low > 1)

    @classmethod
    def of_names(cls, label: str, names: Sequence[str]) -> "Axis":
        return cls(label, -0.5, len(names) - 0.5, names=names)

    def share(self, values: ArrayLike) -> Array:
        """0 at the low end and 1 at the high. Halves keep the widest range finite."""
        with np.errstate(all="ignore"):
            scale = np.log if self.log else lambda x: np.asarray(x, float) / 2
            low, high = scale(self.low), scale(self.high)
            return np.asarray((scale(np.asarray(values, float)) - low) / (high - low))

    def ticks(self, pixels: float, spacing: float) -> list[tuple[float, str]]:
        most = max(int(pixels / spacing), 2)
        if self.marks:
            return [mark for mark in self.marks if self.low <= mark[0] <= self.high]
        if self.names:
            every = math.ceil(len(self.names) / (most + 2))
            letters = max(int(pixels * every / len(self.names) / _LETTER), 4)
            return [(float(at), shortened(x, letters)) for at, x in enumerate(self.names)][::every]
        if self.log:
            return [(x, _label(x, x)) for x in _round_on_log(self.low, self.high, most + 1)]
        rough = max((self.high / 2 - self.low / 2) / most * 2, 1e-305)
        decade = 10.0 ** math.floor(math.log10(rough))
        step = next((f * decade for f in (1, 2, 5) if f * decade >= 0.8 * rough), 10 * decade)
        step = max(step, 1.0) if self.whole else step
        first, last = math.ceil(self.low / step), math.floor(self.high / step)
        return [(n * step, _label(n * step, step)) for n in range(first, last + 1)]


def _round_on_log(low: float, high: float, most: int) -> list[float]:
    powers = range(math.floor(math.log10(low)), min(math.ceil(math.log10(high)), 307) + 1)
    for factors in ((1, 2, 5), (1, 3), (1,)):
        values = [x for p in powers for f in factors if low <= (x := f * 10.0**p) <= high]
        if len(values) <= most:
            break
    return values[:: math.ceil(len(values) / most) or 1]


def _label(value: float, step: float) -> str:
    place = math.floor(math.log10(step) + 1e-9)
    if value == 0:
        return "0"
    if abs(value) >= 1e12 or abs(value) < 1e-5:
        text = f"{value:.{max(math.floor(math.log10(abs(value))) - place, 0)}e}"
    elif place >= 5:
        text = f"{value / 1e6:,.{max(6 - place, 0)}f}M"
    else:
        text = f"{value:,.{max(-place, 0)}f}"
    return text.replace("-", "−", 1) if value < 0 else text


class Chart:
    """Marks are drawn in the order of the calls, and values that are not finite are left out."""

    def __init__(self, title: str, x: Axis, y: Axis, width: int = 340, height: int = 220) -> None:
        self._title, self.x, self.y = title, x, y
        self._width, self._height = width, height
        self._top, self._bottom = 24, height - 38
        self._y_ticks = y.ticks(self._bottom - self._top, 34)
        longest = max((len(text) for _, text in self._y_ticks), default=1)
        self._left, self._right = round(longest * _LETTER + 10), width - 14
        self._marks: list[str] = []

    def line(self, xs: ArrayLike, ys: ArrayLike, style: str = "line") -> None:
        self._path("M" + "L".join(self._places(xs, ys)), style)

    def dots(self, xs: ArrayLike, ys: ArrayLike, style: str = "dots") -> None:
        self._path("".join(f"M{at}h0" for at in dict.fromkeys(self._places(xs, ys))), style)

    def band(self, xs: ArrayLike, lows: ArrayLike, highs: ArrayLike, style: str = "band") -> None:
        outline = [*self._places(xs, highs), *self._places(xs, lows)[::-1]]
        self._path("M" + "L".join(outline), style)

    def whiskers(self, *ends: ArrayLike, style: str = "whisker") -> None:
        """From each (x, y) to the next (x, y) of the four lists."""
        rows = np.column_stack([np.asarray(end, float) for end in ends])
        pairs = (self._places(row[::2], row[1::2]) for row in rows)
        self._path("".join("M" + "L".join(pair) for pair in pairs), style)

    def columns(self, edges: Sequence[float], heights: Sequence[float]) -> None:
        for left, right, height in zip(edges, edges[1:], heights, strict=False):
            if height:
                self.band([left, right], [0, 0], [height, height], "column")

    def level(self, y: float, style: str = "guide") -> None:
        if self.y.low <= y <= self.y.high:
            self.line([self.x.low, self.x.high], [y, y], style)

    def upright(self, x: float, style: str = "guide") -> None:
        if self.x.low <= x <= self.x.high:
            self.line([x, x], [self.y.low, self.y.high], style)

    def best(self, x: float, y: float) -> None:
        for at in self._places([x], [y]):
            self._path(f"M{at}m0 -7l7 7l-7 7l-7 -7z", "best")

    def note(self, x: float, y: float, text: str) -> None:
        for at in self._places([x], [y]):
            across, down = map(float, at.split())
            self._marks.append(_text(across + 7, down - 7, text, "start", "note"))

    def __html__(self) -> Markup:
        left, right, bottom = self._left, self._right, self._bottom
        frame = []
        for value, text in self._y_ticks:
            down = float(self._down(value))
            frame += [f'<path class="grid" d="M{left} {down:.1f}H{right}"/>']
            frame += [_text(left - 6, down + 4, text, "end")]
        widest = max(len(text) for _, text in self.x.ticks(right - left, 60) or [(0, "")])
        for value, text in self.x.ticks(right - left, max(widest * _LETTER + 24, 48)):
            across = float(self._across(value))
            frame += [f'<path class="axis" d="M{across:.1f} {bottom}v4"/>']
            frame += [_text(min(across, self._width - len(text) * _LETTER / 2), bottom + 17, text)]
        letters = int((right - left) / _LETTER) - 2
        frame += [
            f'<path class="axis" d="M{left} {bottom}H{right}"/>',
            _text((left + right) / 2, bottom + 33, shortened(self.x.label, letters), style="name"),
            _text(0, 12, shortened(self.y.label, letters), "start", "name"),
        ]
        return picture(self._title, self._width, self._height, [*frame, *self._marks])

    def _across(self, xs: ArrayLike) -> Array:
        return self._left + self.x.share(xs) * (self._right - self._left)

    def _down(self, ys: ArrayLike) -> Array:
        return self._bottom - self.y.share(ys) * (self._bottom - self._top)

    def _places(self, xs: ArrayLike, ys: ArrayLike) -> list[str]:
        return places(self._across(xs), self._down(ys))

    def _path(self, outline: str, style: str) -> None:
        if " " in outline:
            self._marks.append(f'<path class="{style}" d="{outline}"/>')


def scatter_matrix(
    title: str, axes: Sequence[Axis], layers: Sequence[tuple[str, Array]], cell: int = 140
) -> Markup:
    """Each quantity against each earlier one. A layer is a style, and a row for each point."""
    left, gap, count = 76, 12, len(axes) - 1
    bottom, parts = count * cell, []
    for row in range(1, len(axes)):
        top, side = (row - 1) * cell + gap / 2, cell - gap
        for column in range(row):
            start = left + column * cell
            parts.append(f'<path class="cell" d="M{start} {top}h{side}v{side}h-{side}z"/>')
            for style, table in layers:
                across = start + axes[column].share(table[:, column]) * side
                down = top + side - axes[row].share(table[:, row]) * side
                dots = "".join(f"M{at}h0" for at in dict.fromkeys(places(across, down, 0)))
                parts += [f'<path class="{style}" d="{dots}"/>'] if dots else []
        for value, text in axes[row].ticks(side, 28):
            down_at = top + side - float(axes[row].share(value)) * side + 4
            parts.append(_text(left - 5, down_at, shortened(text, 8), "end"))
        name = _text(0, 0, shortened(axes[row].label, cell // 7), style="name")
        parts.append(f'<g transform="translate(11 {top + side / 2})rotate(-90)">{name}</g>')
    for column, axis in enumerate(axes[:-1]):
        start = left + column * cell
        for value, text in axis.ticks(side, 40):
            parts.append(_text(start + float(axis.share(value)) * side, bottom + 9, text))
        parts.append(
            _text(start + side / 2, bottom + 26, shortened(axis.label, cell // 7), style="name")
        )
    return picture(title, left + count * cell + gap, bottom + 32, parts)


def places(across: Array, down: Array, digits: int = 1) -> list[str]:
    pairs = np.column_stack([across, down])
    pairs = pairs[np.isfinite(pairs).all(axis=1)].round(digits)
    return [f"{x:g} {y:g}" for x, y in pairs.tolist()]


def picture(title: str, width: float, height: float, parts: Iterable[str]) -> Markup:
    size = f'viewBox="0 0 {width} {height}" style="max-width:{1.25 * width:g}px"'
    return Markup(
        f'<svg class="chart" {size} role="img" aria-label="{escape(title)}">{"".join(parts)}</svg>'
    )


def _text(x: float, y: float, text: str, anchor: str = "middle", style: str = "") -> str:
    styled = f' class="{style}"' * bool(style)
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}"{styled}>{escape(text)}</text>'
