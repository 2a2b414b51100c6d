import pickle

import pandas as pd

from seqorg_cp import read, solve, write
from tests.support import EXAMPLE


def about(instance):
    return solve(instance, "brute").to_dict()["instance"]


def test_a_result_says_which_instance_it_is_about():
    named = about(EXAMPLE.replace(name="mine"))
    digest = named.pop("sha256")
    assert named == {"name": "mine", "elements": 4, "targets": 2, "cost": "unit"}
    write(EXAMPLE, "copy.json")
    assert about(read("copy.json"))["sha256"] == digest
    changes = [
        {"groups": [["a1"]]},
        {"first": "charged"},
        {"weights": {"a1": 2}},
        {"cost": lambda group, element: 1},
        {"constraints": [{"kind": "max_fanout", "limit": 2}]},
    ]
    others = {about(EXAMPLE.replace(**change))["sha256"] for change in changes}
    assert len(others - {digest}) == len(changes)


def test_a_pickle_still_says_it():
    result = solve(EXAMPLE, "brute")
    assert pickle.loads(pickle.dumps(result)).to_dict()["instance"] == about(EXAMPLE)


def test_results_go_into_a_frame():
    step = {"from": ["a2"], "add": "a3", "cost": 0}
    table = {"kind": "table", "steps": [step], "default": 1}
    too_little = {"kind": "budget", "cost": table, "limit": 1}
    results = [solve(EXAMPLE, best=2), solve(EXAMPLE.replace(constraints=[too_little]))]
    frame = pd.DataFrame(results)
    assert list(frame["status"]) == ["optimal", "infeasible"]
    assert frame["cost"][0] == 3
