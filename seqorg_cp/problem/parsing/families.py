"""The targets, from any of the Python objects that can hold a family of sets."""

import math
import numbers
import sys
from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise
from typing import Any

from ..errors import InputError
from ..groups import Group
from ..quoting import in_full
from .fields import as_list, as_name, wrong


def as_family(source: object) -> dict[str, Group]:
    family: dict[str, Group] = {}
    lengths = []
    for label, members in _named_targets(source):
        name = as_name(label, "a target's name")
        if name in family:
            raise InputError(f'the target name "{name}" is given twice')
        what = f'an element of target "{name}"'
        listed = as_list(members, f'target "{name}"')
        family[name] = frozenset(as_name(member, what) for member in listed)
        lengths.append(len(listed))
    # Read as lists of members, the rows of a matrix would all shrink to subsets of {0, 1}.
    is_binary = len(set(lengths)) == 1 and all(group <= {"0", "1"} for group in family.values())
    if is_binary and any(len(group) < lengths[0] for group in family.values()):
        raise InputError(
            "the targets are equally long rows of 0 and 1. For a matrix, pass a numpy array; for "
            'the elements "0" and "1", list each once.'
        )
    return family


def is_a(value: object, module: str, class_name: str) -> bool:
    """Test for a library's class without importing the library, which may be half loaded."""
    return isinstance(value, getattr(sys.modules.get(module), class_name, ()))


def _named_targets(source: Any) -> Iterable[tuple[object, object]]:
    if is_a(source, "pandas", "DataFrame"):
        return _matrix_rows(source.to_numpy().tolist(), source.index, list(source.columns))
    if is_a(source, "scipy.sparse", "sparray") or is_a(source, "scipy.sparse", "spmatrix"):
        return _sparse_rows(source)
    if is_a(source, "numpy", "ndarray") and (
        source.dtype.kind in "biuf" or _holds_only_marks(source)
    ):
        if source.ndim != 2:
            raise InputError("an array must be a 0/1 matrix with a row per target")
        rows, columns = source.shape
        return _matrix_rows(source.tolist(), _numbered("f", rows), _numbered("a", columns))
    if is_a(source, "networkx", "Graph"):
        return _bipartite_targets(source)
    if isinstance(source, Mapping) or is_a(source, "pandas", "Series"):
        return source.items()
    targets = as_list(source, '"groups"')
    return zip(_numbered("f", len(targets)), targets, strict=True)


def _is_mark(cell: object) -> bool:
    return (isinstance(cell, numbers.Real) or is_a(cell, "numpy", "bool_")) and cell in (0, 1)


def _holds_only_marks(array: Any) -> bool:
    """Tell a matrix of objects, gaps allowed, from rows of names."""
    if array.dtype.kind != "O" or array.ndim != 2:
        return False
    return all(_is_gap(cell) or _is_mark(cell) for cell in array.flat)


def _is_gap(cell: object) -> bool:
    return cell is None or (isinstance(cell, float) and math.isnan(cell))


def _sparse_rows(matrix: Any) -> Iterator[tuple[object, list[object]]]:
    if matrix.ndim != 2:
        raise InputError("an array must be a 0/1 matrix with a row per target")
    rows = matrix.tocsr(copy=True)
    rows.sum_duplicates()
    for number, (start, end) in enumerate(pairwise(rows.indptr.tolist()), 1):
        elements = [f"a{column + 1}" for column in rows.indices[start:end].tolist()]
        yield from _matrix_rows([rows.data[start:end].tolist()], [f"f{number}"], elements)


def _numbered(prefix: str, count: int) -> list[str]:
    return [f"{prefix}{number}" for number in range(1, count + 1)]


def _matrix_rows(
    rows: list[list[Any]], targets: Iterable[object], elements: list[Any]
) -> Iterator[tuple[object, list[object]]]:
    if len({as_name(element, "a column's name") for element in elements}) < len(elements):
        raise InputError("two columns have the same name")
    for target, row in zip(targets, rows, strict=True):
        for element, cell in zip(elements, row, strict=True):
            if not _is_mark(cell):
                place = f'row "{in_full(target)}", column "{element}"'
                raise wrong(f"the cell in {place}", "0 or 1", cell)
        yield target, [element for element, cell in zip(elements, row, strict=True) if cell]


def _bipartite_targets(graph: Any) -> Iterator[tuple[object, list[object]]]:
    sides = dict(graph.nodes(data="bipartite"))
    for node, side in sides.items():
        if side not in (0, 1):
            raise InputError(
                f'node "{in_full(node)}" needs the attribute bipartite: 0 for a target, 1 for an '
                "element"
            )
    for one, other in graph.edges():
        if sides[one] == sides[other]:
            edge = f'"{in_full(one)}" - "{in_full(other)}"'
            raise InputError(f"the edge {edge} joins two nodes of the same side")
    undirected = graph.to_undirected(as_view=True)
    return ((node, list(undirected[node])) for node, side in sides.items() if side == 0)
