// Predictions: the surfaces as docs/equations.md describes them, and formulas of their values.

const Z95 = 1.96;
const NEAR = 0.1; // of a slider's span
const SCALES = {
  plain: [(x) => x, (x) => x],
  log: [Math.log, Math.exp],
  logit: [(x) => Math.log(x / (1 - x)), (x) => 1 / (1 + Math.exp(-x))],
};
const dot = (left, right) => left.reduce((sum, x, i) => sum + x * right[i], 0);

// For each kind of part, its basis functions at the features z.
const BASES = {
  powers: (part, z) => part.terms.map((term) => term.reduce((x, [j, p]) => x * z[j] ** p, 1)),
  exponentials: (part, z) => part.rates.map((rate) => Math.exp(rate * z[0])),
  matern(part, z) {
    const place = z.map((x, j) => x / part.lengths[j]);
    return part.anchors.map((anchor) => {
      const r = Math.sqrt(anchor.reduce((sum, x, j) => sum + (x - place[j]) ** 2, 0));
      return (1 + r + (r * r) / 3) * Math.exp(-r);
    });
  },
  network: (part, z) =>
    part.layers.reduce(
      (h, layer) => layer.weights.map((row, i) => Math.tanh(dot(row, h) + layer.biases[i])),
      z,
    ),
};

// The lower end of the band, the prediction, and the upper end.
function predict(surface, values, error = surface.error.total ?? 0) {
  const z = surface.features.map((feature) => {
    const x = values.get(feature.variable);
    if ("equals" in feature) return Number(x === feature.equals);
    const number = typeof x === "string" ? parseInt(x, 2) : x;
    return (SCALES[feature.scale][0](number) - feature.centre) / feature.width;
  });
  const sum = surface.parts.reduce((x, p) => x + dot(p.coefficients, BASES[p.kind](p, z)), 0);
  const [least, most] = surface.limits;
  return [-Z95, 0, Z95].map((shift) => {
    const value = SCALES[surface.response][1](sum + shift * error);
    return Math.min(Math.max(value, least ?? -Infinity), most ?? Infinity);
  });
}

const gcd = (a, b) => (b ? gcd(b, a % b) : a);
const OPERATIONS = {
  "+": (...xs) => xs.reduce((a, b) => a + b),
  "*": (...xs) => xs.reduce((a, b) => a * b),
  "/": (a, b) => a / b,
  "^": Math.pow,
  negate: (a) => -a,
  "<": (a, b) => Number(a < b),
  "<=": (a, b) => Number(a <= b),
  ">": (a, b) => Number(a > b),
  ">=": (a, b) => Number(a >= b),
  "==": (a, b) => Number(a === b),
  "!=": (a, b) => Number(a !== b),
  and: (...xs) => Number(xs.every((x) => x !== 0)),
  or: (...xs) => Number(xs.some((x) => x !== 0)),
  not: (a) => Number(a === 0),
  if: (condition, chosen, other) => (condition !== 0 ? chosen : other),
  ones: (digits) => digits.split("1").length - 1,
  lcm(...xs) {
    const whole = xs.filter((x) => x !== Infinity);
    if (!whole.every((x) => Number.isInteger(x) && x >= 1)) return NaN;
    return whole.reduce((a, b) => (a / gcd(a, b)) * b, 1);
  },
};

// The other functions of a study (min, sqrt, floor and so on) have their names in Math.
function evaluate([head, ...rest], values) {
  if (head === "number") return Number(rest[0]);
  if (head === "text") return rest[0];
  if (head === "name") return values.get(rest[0]);
  return (OPERATIONS[head] ?? Math[head])(...rest.map((part) => evaluate(part, values)));
}

// A search crowds its points round the answer, where a surface then fits far better than at the
// edges of its range. So each point's held-out error counts by how near it is to the row.
function nearnessTo(data, row) {
  const across = (v, x) => (v.log ? Math.log(x) / Math.log(v.high / v.low) : x / (v.high - v.low));
  const open = data.variables.flatMap((v, i) => (v.open ? [[v, i]] : []));
  const weights = data.points.map((point) => {
    const gap = ([v, i]) =>
      v.choices ? (point[i] === v.positions[row[i]] ? 0 : 0.5) : across(v, point[i]) - across(v, row[i]);
    const square = open.reduce((sum, each) => sum + gap(each) ** 2, 0) / open.length;
    return (square + NEAR ** 2) ** -(1.5 + open.length / 2);
  });
  const total = weights.reduce((a, b) => a + b);
  return weights.map((weight) => weight / total);
}

function errorNear({ residuals, error }, weights) {
  return residuals ? Math.hypot(Math.sqrt(dot(weights, residuals.map((x) => x * x))), error.simulation ?? 0) : undefined;
}

// All that is known at a row of positions, one for each variable.
function situationAt(data, row) {
  const values = new Map(
    data.variables.map((v, i) => [v.name, v.digits ?? (v.choices ? v.choices[row[i]] : row[i])]),
  );
  const place = new Map(values);
  for (const surface of data.surfaces) values.set(surface.name, predict(surface, place)[1]);
  let bands; // the contour plot needs none
  const value = (formula) => evaluate(formula, values);

  // Each surface is moved to its band's ends in turn, and the effects add in squares.
  function banded(formula) {
    const weights = bands ? null : nearnessTo(data, row);
    bands ??= data.surfaces.map((x) => [x.name, predict(x, place, errorNear(x, weights))]);
    const middle = value(formula);
    let [below, above] = [0, 0];
    for (const [name, band] of bands) {
      const moves = [band[0], band[2]].map((end) => (values.set(name, end), value(formula) - middle));
      values.set(name, band[1]);
      below += Math.min(...moves, 0) ** 2;
      above += Math.max(...moves, 0) ** 2;
    }
    return [middle - Math.sqrt(below), middle, middle + Math.sqrt(above)];
  }
  return { value, banded, margins: () => data.constraints.map((c) => value(c.margin)) };
}
