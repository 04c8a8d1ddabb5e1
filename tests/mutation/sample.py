"""Draws a seeded sample of cosmic-ray's mutants."""

import ast
import random
from collections import defaultdict
from typing import NamedTuple

from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code
from cosmic_ray.plugins import get_operator, operator_names


class Mutant(NamedTuple):
    path: str
    line: int
    operator: str
    occurrence: int

    def source(self, root):
        operator = get_operator(self.operator)()
        return mutate_code((root / self.path).read_text(), operator, self.occurrence)


def draw(root, seed, count):
    """Each place is equally likely, or the dozen mutants of every + and - would swamp the rest."""
    names = sorted(name for name in operator_names() if not get_operator(name).arguments())
    operators = {name: get_operator(name)() for name in names}
    places = defaultdict(list)
    for path in sorted(root.glob("f5led/**/*.py")):
        source, relative = path.read_text(), path.relative_to(root).as_posix()
        nodes, only_for_types = list(ast_nodes(get_ast(source))), _type_spans(source)
        for name, operator in operators.items():
            starts = (start for node in nodes for start, _ in operator.mutation_positions(node))
            for occurrence, start in enumerate(starts):
                if not any(first <= start < end for first, end in only_for_types):
                    places[relative, start].append(Mutant(relative, start[0], name, occurrence))
    dice = random.Random(seed)
    return [dice.choice(places[place]) for place in dice.sample(sorted(places), count)]


def _type_spans(source):
    """Return where the annotations and the blocks under TYPE_CHECKING are. They never run."""
    nodes = []
    for node in ast.walk(ast.parse(source)):
        nodes += filter(None, [getattr(node, "annotation", None), getattr(node, "returns", None)])
        if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING":
            nodes += node.body
    return [((n.lineno, n.col_offset), (n.end_lineno, n.end_col_offset)) for n in nodes]
