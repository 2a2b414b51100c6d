"""In TPC-H, how does the cost in rows trade against the memory that shared joins take?

A join that serves more than one query is kept, and takes the rows of its tables. An argument is a
time limit in seconds. The same front, with a picture:

    seqorg sweep models/instances/tpch.json own --model models/shared_memory.py --plot curve.png
"""

import sys
from pathlib import Path

from seqorg_cp import Limit, read, sweep

tpch = read(Path(__file__).parent / "instances" / "tpch.json")


def rows_kept(g) -> int:
    is_shared = len(g.group) >= 2 and g.steps_out + g.is_target >= 2
    return sum(tpch.weights[table] for table in g.group) if is_shared else 0


memory = Limit("rows kept in shared joins", 10_000_000, per_group=rows_kept)

if __name__ == "__main__":
    seconds = float(sys.argv[1]) if sys.argv[1:] else None
    front = sweep(tpch, memory, time_limit=seconds)
    print(f"{'memory':>10} {'cost':>10}")
    for rows, result in front.points.items():
        print(f"{rows:>10} {result.cost:>10}")
    print(front)
