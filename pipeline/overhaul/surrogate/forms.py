"""The candidate forms that a sample can be tried with."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from overhaul.space import Range
from overhaul.surrogate.coding import find_features
from overhaul.surrogate.curves import DoubleExponential, PowerCurve
from overhaul.surrogate.gaussian_process import GaussianProcess
from overhaul.surrogate.network import NeuralNetwork
from overhaul.surrogate.polynomial import MonotonePolynomial, Polynomial
from overhaul.surrogate.regressor import SurfaceRegressor
from overhaul.surrogate.sample import Sample
from overhaul.surrogate.scales import CHOICE, SCALES
from overhaul.surrogate.terms import list_terms

DEGREE_NAMES = ("constant", "linear", "quadratic", "cubic")
MOST_TERMS = 300
MOST_PROCESS_FEATURES = 20
_MOST_NAMES_LISTED = 4
_FEWEST_FOR_A_NETWORK = 30


@dataclass(frozen=True)
class Form:
    """An unfitted regressor, the points it needs, and why it cannot be tried if that is so."""

    name: str
    regressor: SurfaceRegressor
    points_needed: int
    obstacle: str = ""


def closed_forms(sample: Sample, wanted: Sequence[str]) -> Iterator[Form]:
    """Polynomials by rising degree, then curves."""
    yield from _polynomials(sample, [d for d in (1, 2, 3) if DEGREE_NAMES[d] in wanted])
    features = find_features(sample.matrix, plain_inputs(sample))
    single = len(features) == 1 and features[0].scale != CHOICE
    obstacle = "" if single else "needs exactly one variable, a number"
    if "power" in wanted:
        negative = single and sample.low[features[0].column] < 0
        reason = "needs a variable that is never negative" if negative else obstacle
        yield Form("power", PowerCurve(limits=sample.limits), 3, reason)
    if "double_exponential" in wanted:
        yield Form("double exponential", DoubleExponential(limits=sample.limits), 4, obstacle)


def constant(sample: Sample) -> Form:
    return Form("constant", Polynomial(0, inputs=plain_inputs(sample), limits=sample.limits), 1)


def held_monotone(sample: Sample, free: Polynomial) -> Form:
    """The polynomial of the same degree and scales that cannot break the declared directions."""
    regressor = MonotonePolynomial(
        free.degree,
        signs=sample.signs,
        inputs=free.inputs,
        response=free.response,
        limits=free.limits,
    )
    terms = list_terms(find_features(sample.matrix, free.inputs), free.degree, interactions=False)
    name = describe(sample, f"monotone {DEGREE_NAMES[free.degree]}", regressor)
    return Form(name, regressor, len(terms))


def gaussian_process(sample: Sample, like: SurfaceRegressor) -> Form:
    """A process on the scales of another regressor."""
    inputs = like.inputs or plain_inputs(sample)
    regressor = GaussianProcess(inputs=inputs, response=like.response, limits=sample.limits)
    width = len(find_features(sample.matrix, inputs, baseline=False))
    obstacle = "too many variables" if width > MOST_PROCESS_FEATURES else ""
    return Form(describe(sample, "Gaussian process", regressor), regressor, 2 * width + 4, obstacle)


def neural_network(sample: Sample, like: SurfaceRegressor) -> Form:
    """A network on the scales of another regressor."""
    inputs = like.inputs or plain_inputs(sample)
    regressor = NeuralNetwork(inputs=inputs, response=like.response, limits=sample.limits)
    return Form(describe(sample, "neural network", regressor), regressor, _FEWEST_FOR_A_NETWORK)


def describe(sample: Sample, shape: str, regressor: SurfaceRegressor) -> str:
    """Such as "quadratic in log T, log response"."""
    scales = dict(zip(sample.space.names, regressor.inputs or (), strict=False))
    scaled = []
    for scale in ("log", "logit"):
        names = [name for name in scales if scales[name] == scale]
        if len(names) > _MOST_NAMES_LISTED:
            names = [f"of {len(names)} variables"]
        scaled += [f"{scale} {name}" for name in names]
    text = f"{shape} in {', '.join(scaled)}" if scaled else shape
    return text if regressor.response == "plain" else f"{text}, {regressor.response} response"


def plain_inputs(sample: Sample) -> tuple[str, ...]:
    columns = range(len(sample.space.variables))
    return tuple(CHOICE if column in sample.choice_columns else "plain" for column in columns)


def _polynomials(sample: Sample, degrees: Sequence[int]) -> Iterator[Form]:
    features = find_features(sample.matrix, plain_inputs(sample))
    most = max(MOST_TERMS, len(features) + 1)
    scales = [(i, r) for i in _input_scales(sample) for r in _response_scales(sample)]
    seen = set()
    for degree in degrees:
        for interactions in (True, False):
            terms = list_terms(features, degree, interactions, most + 1)
            shape = DEGREE_NAMES[degree] + ("" if interactions else " without interactions")
            if len(terms) > min(most, sample.distinct):
                if interactions or degree > 1:
                    yield Form(shape, Polynomial(degree), 0, "too many terms")
                continue
            # Two-level variables can leave a degree with no terms of its own.
            if terms not in seen:
                seen.add(terms)
                for inputs, response in scales:
                    regressor = Polynomial(
                        degree,
                        interactions=interactions,
                        inputs=inputs,
                        response=response,
                        limits=sample.limits,
                    )
                    yield Form(describe(sample, shape, regressor), regressor, len(terms))
            if 2 * len(terms) <= sample.distinct:
                break  # There are points enough for the dropping to find idle interactions.


def _input_scales(sample: Sample) -> list[tuple[str, ...]]:
    """All plain; as the variables declare; log where possible; logit or else log."""
    options = []
    for column, variable in enumerate(sample.space.variables):
        values = sample.matrix[:, column]
        if not isinstance(variable, Range):
            options.append((CHOICE,) * 4)
            continue
        varies = sample.low[column] < sample.high[column]
        log = "log" if varies and SCALES["log"].admits(values) else "plain"
        logit = "logit" if varies and SCALES["logit"].admits(values) else log
        options.append(("plain", log if variable.log else "plain", log, logit))
    return list(dict.fromkeys(zip(*options, strict=True)))


def _response_scales(sample: Sample) -> list[str]:
    """The scales that can reach every value between the limits, ends aside."""
    low, high = sample.limits
    return [
        name
        for name, scale in SCALES.items()
        if scale.domain[0] <= low and high <= scale.domain[1] and scale.admits(sample.means)
    ]
