// The contour plot: one measure over two variables, with the others as on the sliders.

const GRID = 40;
const SHADES = ["#f3f8fd", "#dcebf9", "#c1dbf3", "#a2c7ea", "#82b0df", "#6298d2", "#477fc0"];

// The part of a grid where its values are above 0, as polygons in the grid's own coordinates.
function regionAbove(values) {
  const shapes = [];
  for (let j = 0; j < GRID; j++) {
    let start = 0; // of a run of whole cells, which make one rectangle
    for (let i = 0; i <= GRID; i++) {
      const corners = [[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]];
      const heights = corners.map(([a, b]) => values[b][a]);
      if (heights.every((height) => height > 0)) continue;
      if (i > start) shapes.push([[start, j], [i, j], [i, j + 1], [start, j + 1]]);
      start = i + 1;
      if (i < GRID && heights.some((height) => height > 0)) shapes.push(clipped(corners, heights));
    }
  }
  return shapes;
}

function clipped(corners, heights) {
  return corners.flatMap((corner, k) => {
    const [next, here, there] = [corners[(k + 1) % 4], heights[k], heights[(k + 1) % 4]];
    const kept = here > 0 ? [corner] : [];
    if (here > 0 === there > 0) return kept;
    const share = here / (here - there);
    return [...kept, corner.map((x, axis) => x + (Number.isFinite(share) ? share : 0.5) * (next[axis] - x))];
  });
}

// Round levels that part the map into about equal areas, so that a flat optimum still shows.
function levelsOf(values) {
  const sorted = values.flat().filter(Number.isFinite).sort((a, b) => a - b);
  const at = (k) => sorted[Math.round(((sorted.length - 1) * k) / SHADES.length)];
  const least = 1e-9 * Math.abs(at(0));
  const gaps = SHADES.map((_, k) => at(k + 1) - at(k)).filter((gap) => gap > least);
  if (!gaps.length) return { levels: [], place: 0 };
  const step = roundStep(Math.min(...gaps) / 2);
  const levels = SHADES.slice(1).map((_, k) => Math.round(at(k + 1) / step) * step);
  const inside = (level) => level > at(0) && level < at(SHADES.length);
  return { levels: [...new Set(levels)].filter(inside), place: placeOf(step) };
}

// Returns the function that draws it for a row of positions. A click calls `move`.
function contourIn(section, data, move) {
  const [map, legend] = [".map", ".levels"].map((part) => section.querySelector(part));
  if (!map) return () => {};
  const menus = ["across", "up", "row"].map((id) => section.querySelector(`#contour-${id}`));
  let grid = { key: null };
  let latest;

  function gridFor(row, columns, formula) {
    const key = JSON.stringify([columns, formula, row.filter((_, i) => !columns.includes(i))]);
    if (key === grid.key) return grid;
    const [xs, ys] = columns.map((column) =>
      Array.from({ length: GRID + 1 }, (_, n) => valueAt(data.variables[column], n / GRID)),
    );
    const at = (x, y) => row.map((value, i) => (i === columns[0] ? x : i === columns[1] ? y : value));
    const situations = ys.map((y) => xs.map((x) => situationAt(data, at(x, y))));
    const over = (of) => situations.map((line) => line.map(of));
    const values = over((situation) => situation.value(formula));
    const { levels, place } = levelsOf(values);
    const above = (level) => regionAbove(values.map((line) => line.map((x) => x - level)));
    const broken = data.constraints.flatMap((c) => regionAbove(over((s) => -s.value(c.margin))));
    return { key, levels, place, regions: levels.map(above), broken };
  }

  function draw(row = latest) {
    latest = row;
    const columns = menus.slice(0, 2).map((menu) => Number(menu.value));
    const shown = data.rows[menus[2].selectedIndex];
    const [x, y] = columns.map((i) => data.variables[i]).map((v) => ({ ...v, label: labelled(v.name, v.unit) }));
    grid = gridFor(row, columns, shown.formula);
    map.replaceChildren();
    const width = clamp(map.clientWidth, 320, 560);
    const title = `Contour plot of ${shown.label} over ${x.name} and ${y.name}`;
    const chart = chartIn(map, title, x, y, width, 0.55 * width + 90);
    const placed = (shapes) => shapes.map((shape) => shape.map(([i, j]) => [valueAt(x, i / GRID), valueAt(y, j / GRID)]));
    const whole = [[[0, 0], [GRID, 0], [GRID, GRID], [0, GRID]]];
    [whole, ...grid.regions].forEach((shapes, k) => {
      chart.outlines(placed(shapes), "", { style: `fill:${SHADES[k]};stroke:${SHADES[k]};stroke-width:0.5` });
    });
    chart.outlines(placed(grid.broken), "infeasible");
    const inside = ([a, b]) => a === clamp(a, x.low, x.high) && b === clamp(b, y.low, y.high);
    chart.dots(data.points.map((point) => columns.map((i) => point[i])).filter(inside), "dots small ink");
    const [a, b] = columns.map((i) => row[i]);
    chart.outlines([[[a, y.low], [a, y.high]], [[x.low, b], [x.high, b]]], "here");
    chart.best([x.best, y.best]);
    chart.svg.addEventListener("click", (event) => {
      move(chart.sharesAt(event).map((share, n) => [columns[n], valueAt([x, y][n], share)]));
    });
    describe(grid.levels.map((level) => figure(level, grid.place)));
  }

  function describe(ends) {
    legend.replaceChildren();
    for (let k = ends.length; k >= 0; k--) {
      const entry = add(legend, "span");
      add(entry, "i", { class: "key", style: `background:${SHADES[k]};outline:1px solid #d8dee4` });
      const [from, to] = [ends[k - 1], ends[k]];
      entry.append(from && to ? `${from} to ${to}` : from ? `above ${from}` : to ? `below ${to}` : "the same everywhere");
    }
  }

  menus.forEach((menu, n) =>
    menu.addEventListener("change", () => {
      const other = menus[1 - n];
      if (other?.value === menu.value) other.selectedIndex = Number(menu.selectedIndex === 0);
      draw();
    }),
  );
  return draw;
}
