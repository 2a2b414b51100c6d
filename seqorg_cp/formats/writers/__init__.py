"""A module per format that holds an organization or a graph."""
