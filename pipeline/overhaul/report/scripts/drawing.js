// Charts that are drawn again as the sliders move. Text goes in as text, never as markup.

function add(parent, tag, attributes = {}, text = "") {
  const space = tag === "svg" ? "http://www.w3.org/2000/svg" : parent.namespaceURI;
  const element = parent.appendChild(document.createElementNS(space, tag));
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return element;
}

// Down to the digit at 10 ** place.
function figure(value, place) {
  if (!Number.isFinite(value)) return "undefined";
  const size = Math.abs(value);
  if (size >= 1e12 || (size > 0 && size < 1e-5 && place < -5)) {
    return value.toExponential(clamp(Math.floor(Math.log10(size)) - place, 0, 12));
  }
  const digits = clamp(-place, 0, 15);
  const rounded = place > 0 ? Math.round(value / 10 ** place) * 10 ** place : value;
  const options = { minimumFractionDigits: digits, maximumFractionDigits: digits };
  return (Number(rounded.toFixed(digits)) + 0).toLocaleString("en-US", options).replace("-", "−");
}

const clamp = (x, low, high) => Math.min(Math.max(x, low), high);
const placeOf = (size) => Math.floor(Math.log10(size) + 1e-9);
const shortened = (text, most) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);
const labelled = (name, unit) => (unit ? `${name} (${unit})` : name);

function roundStep(rough) {
  const decade = 10 ** placeOf(rough);
  return decade * [1, 2, 5, 10].find((factor) => factor * decade >= 0.8 * rough);
}

// An axis has low, high and a label, and may be log, whole, or have labels for its positions.
function shareOf(axis, x) {
  const scale = axis.log ? Math.log : Number;
  return (scale(x) - scale(axis.low)) / (scale(axis.high) - scale(axis.low));
}

function valueAt(axis, share) {
  const { low, high } = axis;
  return clamp(axis.log ? low * (high / low) ** share : low + (high - low) * share, low, high);
}

function ticksOf(axis, most) {
  if (axis.labels) {
    const every = Math.ceil(axis.labels.length / (most + 2));
    const letters = Math.max(Math.floor((9 * most * every) / axis.labels.length), 4);
    return axis.labels.map((x, at) => [at, shortened(x, letters)]).filter(([at]) => at % every === 0);
  }
  const ticks = [];
  if (axis.log) {
    const stride = Math.ceil(Math.log10(axis.high / axis.low) / most);
    for (let power = Math.ceil(Math.log10(axis.low)); 10 ** power <= axis.high; power += stride) {
      ticks.push([10 ** power, figure(10 ** power, power)]);
    }
    return ticks;
  }
  const step = Math.max(roundStep((axis.high - axis.low) / most), axis.whole ? 1 : 0);
  const first = Math.ceil(axis.low / step - 1e-9);
  for (let n = 0; n < 30 && (first + n) * step <= axis.high + 1e-9 * step; n++) {
    const [value, place] = [(first + n) * step, placeOf(step)];
    const inMillions = step >= 1e5 && value !== 0 && Math.abs(value) < 1e12;
    ticks.push([value, inMillions ? `${figure(value / 1e6, place - 6)}M` : figure(value, place)]);
  }
  return ticks;
}

// Draws the frame, and returns what it takes to draw in it.
function chartIn(parent, title, x, y, width, height) {
  const box = { viewBox: `0 0 ${width} ${height}`, style: `max-width:${1.5 * width}px` };
  const svg = add(parent, "svg", { class: "chart", role: "img", "aria-label": title, ...box });
  const [top, bottom] = [24, height - (x.label ? 38 : 24)];
  const upright = ticksOf(y, Math.max(Math.floor((bottom - top) / 26), 3));
  const left = Math.max(52, 10 + 6.6 * Math.max(0, ...upright.map(([, text]) => text.length)));
  const right = width - 14;
  const across = (value) => left + shareOf(x, value) * (right - left);
  const down = (value) => bottom - shareOf(y, value) * (bottom - top);
  const path = (d, style, more) => d && add(svg, "path", { d, class: style, ...more });
  const text = (x, y, words, anchor, style = "") =>
    add(svg, "text", { x, y, "text-anchor": anchor, class: style }, words);

  for (const [value, words] of upright) {
    path(`M${left} ${down(value)}H${right}`, "grid");
    text(left - 6, down(value) + 4, words, "end");
  }
  for (const [value, words] of ticksOf(x, Math.floor((right - left) / 60))) {
    path(`M${across(value)} ${bottom}v4`, "axis");
    text(across(value), bottom + 17, words, "middle");
  }
  path(`M${left} ${bottom}H${right}`, "axis");
  text(0, 12, shortened(y.label, width / 7.5), "start", "name");
  if (x.label) text((left + right) / 2, bottom + 33, shortened(x.label, 44), "middle", "name");

  const places = (points) =>
    points
      .map(([a, b]) => [across(a), down(b)])
      .filter((place) => place.every(Number.isFinite))
      .map((place) => place.map((pixels) => clamp(pixels, -1e4, 1e4).toFixed(1)).join(" "));
  const through = (points) => places(points).map((at, i) => (i ? "L" : "M") + at).join("");
  return {
    svg,
    outlines: (shapes, style, more) => path(shapes.map(through).join(""), style, more),
    dots: (points, style) => path(places(points).map((at) => `M${at}h0`).join(""), style),
    best: (point) => path(places([point]).map((at) => `M${at}m0 -7l7 7l-7 7l-7 -7z`).join(""), "best"),
    sharesAt(event) {
      const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
      return [(at.x - left) / (right - left), (bottom - at.y) / (bottom - top)];
    },
  };
}
