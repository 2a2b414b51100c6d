"""Expected values here are the book's."""

import math
from itertools import combinations

import networkx as nx
import pytest
from hypothesis import given

from seqorg_cp import Instance, NormalizedDP, solve
from seqorg_cp.solvers.normalized.normalize import Auxiliary, edges_in_h
from tests.support import EXAMPLE, instances

ROOT = frozenset()


def test_worked_example_values():
    book = NormalizedDP(EXAMPLE)
    assert book.value([], ["f1", "f2"]) == 3
    assert book.value({"a2", "a3"}, ["f1", "f2"]) == 2
    assert book.value({"a2", "a3"}, ["f1"]) == book.value({"a2", "a3"}, [{"a2", "a3", "a4"}]) == 1
    assert book.value({"a1", "a2", "a3"}, ["f1"]) == 0
    assert book.value({"a1", "a2", "a3"}, ["f2"]) == math.inf


def test_worked_example_auxiliary_vertices():
    graph = NormalizedDP(EXAMPLE).normalized
    added = [vertex for vertex in graph if isinstance(vertex, Auxiliary)]
    assert list(graph[ROOT]) == added
    assert [sorted(map(min, graph[vertex])) for vertex in added] == [["a1", "a2"], ["a3", "a4"]]


@pytest.mark.parametrize("n", range(2, 9))
def test_edge_count_vertex_bound_and_corollary_2(n):
    asked = []
    instance = Instance([range(n)], lambda group, element: asked.append(element) or 1)
    book = NormalizedDP(instance, symmetric=True)
    edges = n * (2**n - (n + 1)) // 2
    assert book.value([], ["f1"]) == n - 1
    assert len(asked) == edges
    assert (len(book.graph), book.graph.number_of_edges()) == (2**n, edges + n)
    assert len(book.normalized) <= (n + 1) * 2**n
    assert max(degree for _, degree in book.normalized.out_degree) <= 2


def test_fewer_comparisons_than_theorem_4_2_allows():
    book = NormalizedDP(Instance(combinations("abcde", 3)))
    two_way = sum(degree == 2 for _, degree in book.normalized.out_degree)
    assert 3**10 / 2**5 < book.comparisons < two_way * 3**10


@given(instances())
def test_statement_4_1_each_edge_is_one_path_of_equal_weight(instance):
    book = NormalizedDP(instance)
    paths = []
    for group in book.graph:
        own = [v for v in book.normalized if isinstance(v, Auxiliary) and v.group == group]
        assert all(book.normalized.in_degree(vertex) == 1 for vertex in own)
        for head, edge in book.graph[group].items():
            fork = book.normalized.subgraph([group, head, *own])
            (path,) = nx.all_simple_edge_paths(fork, group, head)
            assert sum(fork.edges[each]["weight"] for each in path) == edge["weight"]
            assert edges_in_h(path) == [(group, head)]
            paths += path
    assert set(paths) == set(book.normalized.edges)


def test_a_pair_carries_its_cheaper_order():
    instance = Instance([["a", "b"]], "element", weights={"a": 1, "b": 5})
    assert NormalizedDP(instance).graph.in_degree(frozenset("ab")) == 1
    assert solve(instance, "normalized").orders == {"f1": ("b", "a")}
    assert NormalizedDP(instance.replace(first="charged")).graph.in_degree(frozenset("ab")) == 2
