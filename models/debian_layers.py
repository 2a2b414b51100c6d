"""What does it cost to limit the number of layers in each Debian image?

A layer is a run of packages that ends where images part, or where an image ends. Sizes are in
kilobytes.
"""

from pathlib import Path

from seqorg_cp import read, sweep

images = read(Path(__file__).parent / "instances" / "debian_images.json")
curve = sweep(images, "max_layers", range(1, 9))

print(f"{'layers':>6} {'status':>8} {'size':>8} {'extra':>7}")
for limit, result in curve.points.items():
    extra = result.cost / curve.unlimited.cost - 1
    print(f"{limit:>6} {result.status:>8} {result.cost:>8} {extra:>7.1%}")
