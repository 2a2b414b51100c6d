"""A relaxation that knows the limits: a Steiner problem on chains, with side constraints.

Cut an organization at its forks, targets and required groups. The pieces are *chains*. Each
organization so has an *image*: a tree with an edge per chain, in the graph that this package
builds. Every file keeps one invariant: the image costs no more than the organization, and meets all
the constraints of that graph. So the lightest such tree is a bound, and an edge that is in no tree
below some cost is a chain of no organization below it.

The converse fails, as the chains of a tree may cross in a group, and there make a fork that the
tree does not count. So only a verified organization, or the model of H, can end a proof.

    resources                    the sums of the limits, tabled by vertex
    on_subsets                   the chains of H
    closure, on_intersections    those between intersections, and the proof that they will do
    expansion                    the graph that is searched, made in `roles`, `sharers` and `layers`
    additions                    its rows for the sums per element
    chain_steps                  from the chains that are left, back to the steps of H
"""
