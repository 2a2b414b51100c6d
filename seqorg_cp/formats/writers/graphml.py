"""An organization as GraphML, with an edge per step."""

from ...problem.organization import Organization


def graphml(organization: Organization) -> str:
    import networkx as nx  # slow to import

    numbers = {node: number for number, node in enumerate(organization.root.walk())}
    number_type = type(organization.cost)  # GraphML has one type per attribute
    tree = nx.DiGraph()
    for node, number in numbers.items():
        tree.add_node(number, size=node.size, targets="; ".join(node.targets))
        for element, child in node.children.items():
            tree.add_edge(number, numbers[child], element=element, cost=number_type(child.price))
    return "\n".join(['<?xml version="1.0" encoding="utf-8"?>', *nx.generate_graphml(tree), ""])
