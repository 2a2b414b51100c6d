"""What does it cost to limit the Debian images' fanout, and their number of layers?

A layer is a run of packages that ends where images part, or where an image ends. Each image ends
one layer, so the others are the branch points. Sizes are in kilobytes.
"""

from pathlib import Path

from seqorg_cp import read, sweep

images = read(Path(__file__).parent / "instances" / "debian_images.json")

for kind, limits in (("max_fanout", [1, 2, 3]), ("max_branch_points", [0, 2, 4, 6, 8])):
    curve = sweep(images, kind, limits, time_limit=4)
    print(f"{kind:>17} {'status':>9} {'size':>8} {'at least':>9} {'extra':>7} {'layers':>7}")
    for limit, result in curve.points.items():
        if result.orders is None:
            print(f"{limit:>17} {result.status:>9}")
            continue
        ends = [node for node in result.organization.root.walk() if node.size]
        layers = sum(bool(node.targets) or len(node.children) > 1 for node in ends)
        extra = result.cost / curve.unlimited.cost - 1
        sizes = f"{result.cost:>8} {result.bound:>9} {extra:>7.1%}"
        print(f"{limit:>17} {result.status:>9} {sizes} {layers:>7}")
