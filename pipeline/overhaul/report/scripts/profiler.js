// The sliders, the predictions at their settings, and a slice of each surface along each of them.

const SAMPLES = 80;
const section = document.getElementById("profiler");
const data = JSON.parse(document.getElementById("profiler-data").textContent);
const best = data.variables.map((variable) => variable.best);
const levers = [...section.querySelectorAll(".lever")].map((element) => ({
  column: Number(element.dataset.column),
  variable: data.variables[element.dataset.column],
  input: element.querySelector("input"),
  output: element.querySelector("output"),
  slices: element.querySelector(".slices"),
}));
let current, heights;

// To a thousandth of the range or finer, so that the value shown is the value used.
function snapped(variable, value) {
  const { low, high } = variable;
  const place = variable.whole ? 0 : placeOf(variable.log ? value : high - low) - 3;
  return clamp(Number((Math.round(value / 10 ** place) * 10 ** place).toPrecision(15)), low, high);
}

function move(changes) {
  for (const [column, value] of changes) current[column] = snapped(data.variables[column], value);
  draw();
}

function reset() {
  current = [...best];
  heights = data.rows.map(() => [Infinity, -Infinity]);
  draw();
}

function sliceAlong({ column, variable }) {
  const places = Array.from({ length: SAMPLES + 1 }, (_, n) => valueAt(variable, n / SAMPLES));
  return [...new Set(variable.whole ? places.map(Math.round) : places)].map((x) => {
    const situation = situationAt(data, current.map((value, i) => (i === column ? x : value)));
    return {
      x,
      bands: data.rows.map((row) => situation.banded(row.formula)),
      limits: data.rows.map((row) => row.limits.map(situation.value)),
      isFeasible: situation.margins().every((margin) => margin >= 0),
    };
  });
}

// One scale for a measure along all variables. It only grows, so that curves do not jump about.
function heightOf(r, slices) {
  const extent = (values) => [Math.min(...values), Math.max(...values)];
  const finite = (values) => values.filter(Number.isFinite);
  const [least, most] = extent(finite(slices.flat().flatMap((at) => at.bands[r])));
  const isNear = (limit) => Math.abs(limit - (least + most) / 2) < 2 * (most - least);
  const limits = slices.flat().flatMap((at) => at.limits[r]).filter(isNear);
  heights[r] = extent(finite([...heights[r], least, most, ...limits]));
  const [low, high] = heights[r][0] <= heights[r][1] ? heights[r] : [0, 1];
  const room = high - low > 1e-9 * Math.abs(high) ? 0.06 * (high - low) : Math.abs(high) / 100 || 1;
  return { low: low - room, high: high + room, label: labelled(data.rows[r].label, data.rows[r].unit) };
}

function drawSlice(lever, slice, r, y, here) {
  const { variable, column } = lever;
  const room = variable.whole ? 0.5 : 0;
  const x = { ...variable, low: variable.low - room, high: variable.high + room };
  const size = levers.length > 1 ? [lever.width, 125 + lever.width / 12] : [lever.width, 220];
  const chart = chartIn(lever.slices, `${data.rows[r].label} along ${variable.name}`, x, y, ...size);
  const at = (end) => slice.map((sample) => [sample.x, sample.bands[r][end]]);
  if (variable.whole && slice.length <= 25) {
    const box = ({ x, bands }) => [[x - 0.2, bands[r][0]], [x + 0.2, bands[r][0]], [x + 0.2, bands[r][2]], [x - 0.2, bands[r][2]]];
    chart.outlines(slice.map(box), "band");
  } else {
    chart.outlines([[...at(2), ...at(0).reverse()]], "band");
  }
  const edge = (n) => (n <= 0 ? x.low : n >= slice.length ? x.high : (slice[n - 1].x + slice[n].x) / 2);
  const strip = (n) => [[edge(n), y.low], [edge(n + 1), y.low], [edge(n + 1), y.high], [edge(n), y.high]];
  chart.outlines(slice.flatMap((sample, n) => (sample.isFeasible ? [] : [strip(n)])), "infeasible");
  data.rows[r].limits.forEach((_, k) => {
    const line = slice.map((sample) => [sample.x, sample.limits[r][k]]);
    chart.outlines([line.filter(([, limit]) => y.low <= limit && limit <= y.high)], "limit");
  });
  if (!variable.choices) chart.outlines([at(1)], "line");
  if (variable.whole && slice.length <= 25) chart.dots(at(1), "dots");
  chart.outlines([[[current[column], y.low], [current[column], y.high]]], "here");
  chart.dots([[current[column], here.value(data.rows[r].formula)]], "dots ink");
  if (current.every((value, i) => i === column || value === best[i])) {
    chart.best([variable.best, situationAt(data, best).value(data.rows[r].formula)]);
  }
}

function drawReadout(here) {
  section.querySelectorAll(".readout output").forEach((output, r) => {
    const [low, value, high] = here.banded(data.rows[r].formula);
    const halfWidth = (high - low) / 2;
    const isExact = !(halfWidth > 1e-9 * Math.abs(value) && halfWidth < Infinity);
    const place = isExact ? placeOf(Math.abs(value) || 1) - 4 : placeOf(halfWidth / Z95 / 2);
    output.textContent = figure(value, place);
    output.dataset.value = value;
    output.parentNode.querySelector(".spread").textContent = isExact ? "" : `± ${figure(halfWidth, place)}`;
  });
  const judged = data.constraints.map(({ text, margin }) => ({ text, band: here.banded(margin) }));
  const broken = judged.filter(({ band }) => !(band[2] >= 0));
  const close = judged.filter(({ band }) => !(band[0] >= 0));
  const [tone, words, some] = broken.length
    ? ["violated", "✗ Breaks", broken]
    : close.length
      ? ["undecided", "At the limit of", close]
      : ["met", "✓ Meets", judged];
  const verdict = section.querySelector(".verdict");
  verdict.className = `verdict ${tone}`;
  verdict.title = verdict.textContent = some.length ? `${words} ${some.map((x) => x.text).join(", ")}` : "";
}

// Charts are drawn at the size they are shown, so that their text is as large as the page's.
function measureWidths() {
  const across = levers.length > 1 ? 1 : Math.min(data.rows.length, Math.floor(section.clientWidth / 300));
  for (const lever of levers) lever.width = clamp(lever.input.clientWidth / (across || 1) - 20, 260, 480);
}

function draw() {
  const here = situationAt(data, current);
  const slices = levers.map(sliceAlong);
  const axes = data.rows.map((_, r) => heightOf(r, slices));
  measureWidths();
  levers.forEach((lever, n) => {
    const { variable, input, output } = lever;
    const value = current[lever.column];
    const number = value.toLocaleString("en-US", { maximumSignificantDigits: 12 });
    output.textContent = `${variable.labels?.[value] ?? number} ${variable.unit}`.trim();
    input.value = variable.log ? Math.log10(value) : value;
    input.setAttribute("aria-valuetext", output.textContent);
    lever.slices.replaceChildren();
    axes.forEach((y, r) => drawSlice(lever, slices[n], r, y, here));
  });
  drawReadout(here);
  drawContour([...current]);
}

for (const { input, variable, column } of levers) {
  [input.min, input.max] = [variable.low, variable.high].map(variable.log ? Math.log10 : Number);
  input.step = variable.whole ? 1 : "any";
  input.addEventListener("input", () => {
    move([[column, variable.log ? 10 ** input.valueAsNumber : input.valueAsNumber]]);
  });
}
const drawContour = contourIn(section, data, move);
section.querySelector(".readout button").addEventListener("click", reset);
addEventListener("resize", () => draw());
section.querySelector(".live").hidden = false;
reset();
