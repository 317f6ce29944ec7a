"""What the names in an expression mean."""

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager

from overhaul import limits, units
from overhaul.errors import StudyError, unknown
from overhaul.study.expressions import Constant, Name, Node, names_in, substitute
from overhaul.study.grammar import KEYWORDS
from overhaul.study.quantities import Quantity


@contextmanager
def at_key(key: str) -> Iterator[None]:
    """Give this key to an error that has none."""
    try:
        yield
    except StudyError as error:
        raise StudyError(error.cause, error.key or key, error.file) from None


def check_identifier(name: str, key: str) -> None:
    if not name.isidentifier() or name in KEYWORDS:
        raise StudyError(
            f"{name!r} cannot be a name: use letters, digits and _, start with a letter, and avoid "
            + ", ".join(sorted(KEYWORDS)),
            key,
        )


def written_out(
    definitions: Mapping[str, Node],
    section: str,
    meaning_of: Callable[[str], Node],
    most_terms: int = limits.EXPRESSION_TERMS,
) -> dict[str, Node]:
    """Definitions that may use each other, each in terms of the other names alone."""
    done: dict[str, Node] = {}
    under_way: list[str] = []

    def resolved(name: str) -> Node:
        if name not in definitions:
            return meaning_of(name)
        if name not in done:
            key = f"{section}.{name}"
            if name in under_way:
                circle = " -> ".join([*under_way[under_way.index(name) :], name])
                raise StudyError(f"the definitions are cyclic: {circle}", key)
            if len(under_way) > limits.NESTING:
                raise StudyError(f"definitions are nested past the limit of {limits.NESTING}", key)
            under_way.append(name)
            with at_key(key):
                for other in names_in(definitions[name]):
                    resolved(other)
                done[name] = substitute(definitions[name], resolved)
            if done[name].size > most_terms:
                raise StudyError(f"has more than the limit of {most_terms:,} terms in all", key)
            under_way.pop()
        return done[name]

    return {name: resolved(name) for name in definitions}


class Scope:
    """Parameters, written out in terms of the variables, and the variables themselves."""

    def __init__(
        self,
        parameters: Mapping[str, Node],
        variables: frozenset[str],
        uncertain: Collection[str] = (),
    ) -> None:
        """An uncertain parameter is left open, as a variable is."""
        for section, names in (("parameters", [*parameters, *uncertain]), ("variables", variables)):
            for name in names:
                check_identifier(name, section)
        for name in variables & {*parameters, *uncertain}:
            raise StudyError(
                "is a variable too; a name can be only one of them", f"parameters.{name}"
            )
        self.variables, self._uncertain = variables.union(uncertain), uncertain
        self.names = self.variables | parameters.keys()
        self.parameters: dict[str, Node] = {}
        try:
            self.parameters = written_out(
                parameters, "parameters", self.meaning_of, limits.PARAMETER_TERMS
            )
        except StudyError as error:
            word = parameters.get(error.key.removeprefix("parameters."))
            if not isinstance(word, Name) or word.name in self.names or "?" in error.cause:
                raise
            hint = f"""; for text, write "'{word.name}'" with both kinds of quotes"""
            raise StudyError(error.cause + hint, error.key) from None

    def meaning_of(self, name: str) -> Node:
        if name in self.variables:
            return Name(name)
        if name in self.parameters:
            return self.parameters[name]
        if units.unit_named(name) and len(name) > 1:
            hint = f"write a duration as 2 {name}, and a rate as 100 per {name}"
            raise StudyError(f"{name!r} is neither a parameter nor a variable; {hint}")
        raise StudyError(unknown(name, self.names, "neither a parameter nor a variable"))

    def bound(self, quantity: Quantity, key: str) -> Quantity:
        node = quantity.node
        if not isinstance(node, Constant):
            with at_key(key):
                node = substitute(node, self.meaning_of)
        return Quantity(node, quantity.domain, quantity.role, key)

    def constant(self, quantity: Quantity, key: str) -> float:
        quantity = self.bound(quantity, key)
        if variables := names_in(quantity.node):
            kind = "uncertain parameter" if variables[0] in self._uncertain else "variable"
            raise StudyError(f"cannot depend on the {kind} {variables[0]}", key)
        quantity.check({})
        return quantity.at({})
