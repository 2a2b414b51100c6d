"""Certificates through `solve`, `verify` and the campaign."""

import gzip
import json
import os
import signal
from pathlib import Path

import pytest

from seqorg_cp import (
    InputError,
    Instance,
    Limit,
    Rule,
    SolverError,
    TooLarge,
    check,
    checker,
    cross_validate,
    generate,
    read,
    solve,
    write,
)
from seqorg_cp.portfolio import certifying
from seqorg_cp.portfolio import solve as solve_module
from seqorg_cp.problem.errors import NotWritten
from seqorg_cp.prover import proving
from seqorg_cp.solvers.result import Result
from tests.support import EXAMPLE, EXAMPLE_FILE, INSTANCES, ROOT

SYMMETRIC = ROOT / "compare" / "hard" / "all_5_of_7.json"  # its optimum is 38, and its LP's is 34


def proven_by(path):
    return checker.check(checker.load(path))


@pytest.mark.parametrize("name", ["proof.json", "proof.json.gz"])
def test_solve_then_verify(seqorg, name):
    assert seqorg("solve", EXAMPLE_FILE, "--certificate", name)[0] == 0
    assert Path(name).read_bytes().startswith(b"\x1f\x8b") == name.endswith(".gz")
    code, facts, _ = seqorg("verify", EXAMPLE_FILE, name, "--json")
    assert (code, facts["status"], facts["cost"], facts["bound"]) == (0, "optimal", 3, 3)


@pytest.mark.parametrize("solver", ["dp", "normalized", "cpsat", "brute"])
def test_any_solver_and_no_reduction(solver):
    solve(EXAMPLE, solver, reduce=False, certificate="proof.json")
    assert checker.load("proof.json")["graph"] == "subsets"
    assert proven_by("proof.json") == ("optimal", 3, 3)


@pytest.mark.parametrize(
    "change",
    [
        {"weights": {"a1": 2}},
        {"first": "charged"},
        {"groups": {"f1": ["a1", "a2", "a3"], "f2": ["a2", "a3", "a5"]}},
        {"constraints": [{"kind": "forbid", "group": ["a1"]}]},
        {"constraints": [{"kind": "max_fanout", "limit": 5}]},
    ],
)
def test_a_proof_about_another_instance_is_invalid(seqorg, change):
    solve(read(EXAMPLE_FILE), certificate="proof.json")
    write(read(EXAMPLE_FILE).replace(**change), "other.json")
    code, text, _ = seqorg("verify", "other.json", "proof.json")
    assert (code, text) == (1, "invalid: the certificate is about another instance\n")


def test_a_price_spelled_as_a_float_does_not_bring_in_the_tolerance(seqorg):
    steps = [([], "a", 10**10), ([], "b", 10**10 + 9), (["a"], "b", 0), (["b"], "a", 0)]
    steps.append((["a", "b"], "c", 0))
    listed = [{"from": group, "add": element, "cost": price} for group, element, price in steps]
    cost = {"kind": "table", "first": "charged", "default": 10**18, "steps": listed}
    write(instance := Instance({"f": [*"abc"]}, cost), "family.json")
    solve(instance, "normalized", certificate="proof.json")
    assert seqorg("verify", "family.json", "proof.json")[0] == 0
    proof = checker.load("proof.json") | {"orders": {"f": [*"bac"]}}
    proof["instance"]["cost"]["default"] = 1e18
    assert checker.check(proof) == ("optimal", 10**10 + 9, 10**10)
    Path("proof.json").write_text(json.dumps(proof))
    assert seqorg("verify", "family.json", "proof.json")[0] != 0


def test_a_random_cost_goes_in_as_its_table(seqorg):
    write(instance := generate(5, 4, cost="random"), "family.json")
    solve(instance, certificate="proof.json")
    assert checker.load("proof.json")["instance"]["cost"]["kind"] == "table"
    code, facts, _ = seqorg("verify", "family.json", "proof.json", "--json")
    assert (code, facts["bound"]) == (0, solve(instance, "brute").cost)


def test_infeasible(seqorg):
    forbidden = '{"kind": "forbid", "group": ["a1", "a2", "a3"]}'
    for words in (["solve", EXAMPLE_FILE, "--certificate"], ["verify", EXAMPLE_FILE]):
        assert seqorg(*words, "proof.json", "--constraint", forbidden)[0] == 4


def test_a_cut_off_certificate_is_malformed(seqorg):
    solve(EXAMPLE, certificate="proof.json")
    text = Path("proof.json").read_bytes()
    Path("proof.json").write_bytes(text[:-20])
    Path("proof.json.gz").write_bytes(gzip.compress(text)[:-20])
    for name in ("proof.json", "proof.json.gz"):
        code, _, message = seqorg("verify", EXAMPLE_FILE, name)
        assert (code, message.count("\n")) == (2, 1)


@pytest.mark.parametrize(
    ("instance", "path", "error", "message"),
    [
        (EXAMPLE, "proof.txt", InputError, "extension"),
        (EXAMPLE, "no/folder.json", InputError, "cannot be written"),
        (Instance([range(22)], "merged"), "", TooLarge, "5,000,000"),
        (Instance([range(18)], "random"), "", TooLarge, "table"),
        (Instance([[name * 10**4 for name in "abcdefghijkl"]], "random"), "", TooLarge, "bytes"),
        (
            Instance([[name + "[" * 999 for name in "abcdefghijkl"]], "random"),
            "",
            TooLarge,
            "brack",
        ),
    ],
)
def test_what_is_refused_is_refused_before_the_solve(monkeypatch, instance, path, error, message):
    monkeypatch.delattr(solve_module, "Solve")
    with pytest.raises(error, match=message):
        solve(instance, certificate=path or "proof.json")
    assert os.listdir() == []


@pytest.mark.parametrize(
    "constraint",
    [
        {"kind": "max_layers", "limit": 2},
        Limit("x", 99, per_group=lambda formed: 1),
        Rule("mine", lambda model: None),
    ],
)
def test_other_constraints_are_refused_with_advice_that_works(constraint):
    instance = EXAMPLE.replace(constraints=[constraint])
    with pytest.raises(InputError, match=r"only forbid.*\. Solve it without a certificate\.$"):
        solve(instance, certificate="proof.json")
    assert solve(instance).cost == 3


def test_a_result_tells_what_the_checker_says():
    result = solve(EXAMPLE, certificate="proof.json")
    assert (result.certified, result.to_dict()["certificate"]) == (True, "optimal")
    barred = EXAMPLE.replace(constraints=[{"kind": "forbid", "group": ["a1", "a2", "a3"]}])
    result = solve(barred, certificate="proof.json")
    assert (result.certified, result.certificate) == (True, "infeasible")


def test_an_optimum_with_a_mere_bound_is_not_certified():
    weights = {f"a{number}": 2**55 + number for number in range(1, 5)}
    instance = EXAMPLE.replace(cost="element", weights=weights)
    result = solve(instance, "normalized", certificate="proof.json")
    assert (result.status, result.certified) == ("optimal", False)
    assert result.certificate == proven_by("proof.json").status == "feasible"


@pytest.mark.parametrize("limit", ["MAX_PAIRS", "MAX_WORK", "MAX_BYTES", "MAX_BRACKETS"])
def test_a_late_refusal_keeps_the_answer_and_writes_nothing(monkeypatch, limit):
    usual = certifying.certify

    def with_lower_limit(*arguments):
        if limit == "MAX_PAIRS":
            monkeypatch.setattr(checker, limit, 1)
        proven = usual(*arguments)
        monkeypatch.setattr(checker, limit, 1)
        return proven

    monkeypatch.setattr(certifying, "certify", with_lower_limit)
    with pytest.raises(NotWritten, match="more than 1 ") as refusal:
        solve(EXAMPLE, certificate="proof.json")
    result = refusal.value.result
    assert (result.status, result.cost, result.certified, os.listdir()) == ("optimal", 3, False, [])


def test_a_failed_write_keeps_the_answer(monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(NotWritten, match="No space") as refusal:
        solve(EXAMPLE, certificate="proof.json")
    assert (refusal.value.result.cost, refusal.value.result.certified) == (3, False)


def test_ctrl_c_in_the_check_keeps_the_answer_and_the_file(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(checker, "check", lambda _: signal.raise_signal(signal.SIGINT))
        result = solve(EXAMPLE, certificate="proof.json")
    assert (result.cost, result.interrupted, result.certified) == (3, True, False)
    assert proven_by("proof.json") == ("optimal", 3, 3)


def test_a_proof_that_the_checker_rejects_is_not_written(monkeypatch):
    monkeypatch.setattr(proving, "listed_nodes", lambda *_: [{}])
    with pytest.raises(SolverError, match="the checker rejects"):
        solve(EXAMPLE, certificate="proof.json")
    assert os.listdir() == []


def test_a_time_limit_gives_a_bound_and_says_so():
    result = solve(read(SYMMETRIC), time_limit=2, certificate="proof.json")
    status, cost, bound = proven_by("proof.json")
    assert (status, cost) == ("feasible", result.cost)
    assert bound < 38
    assert (result.certificate, result.certified) == ("feasible", False)
    assert f"the certificate proves no optimum, but the bound {bound}" in result.notes


def test_so_does_ctrl_c_in_the_prover(monkeypatch):
    usual = proving.BranchAndBound

    def interrupted(*arguments):
        os.kill(os.getpid(), signal.SIGINT)
        return usual(*arguments)

    monkeypatch.setattr(proving, "BranchAndBound", interrupted)
    result = solve(read(SYMMETRIC), "dp", certificate="proof.json")
    assert (result.status, result.interrupted) == ("optimal", True)
    assert proven_by("proof.json") == ("feasible", 38, 34)


def claiming(monkeypatch, status, bound):
    """Make every solve answer with an organization of EXAMPLE that costs 4, and not 3."""
    orders = {"f1": ("a1", "a2", "a3"), "f2": ("a2", "a3", "a4")}
    answer = Result(EXAMPLE, status, 4, bound, orders, "dp")
    monkeypatch.setattr(solve_module.Solve, "supervised", lambda *_: answer)


def test_a_wrong_optimum_is_refuted_and_not_certified(monkeypatch):
    claiming(monkeypatch, "optimal", 4)
    with pytest.raises(SolverError, match="the prover has an organization of cost 3"):
        solve(EXAMPLE, certificate="proof.json")
    assert os.listdir() == []


def test_the_prover_may_finish_what_the_solve_left_open(monkeypatch):
    claiming(monkeypatch, "feasible", 2)
    result = solve(EXAMPLE, certificate="proof.json")
    assert (
        (result.status, result.cost, result.bound) == proven_by("proof.json") == ("optimal", 3, 3)
    )


def test_a_campaign_counts_what_it_certified():
    summary = cross_validate(14, elements=(2, 5), groups=(1, 4))
    assert summary.certified == summary.to_dict()["certified"] == 14
    assert "accepted a certificate for 14 of the 14" in str(summary)
    limited = EXAMPLE.replace(constraints=[{"kind": "max_fanout", "limit": 1}])
    assert check(limited).certified == 0


def test_a_certificate_that_the_checker_rejects_is_a_disagreement(monkeypatch):
    monkeypatch.setattr(proving, "listed_nodes", lambda *_: [{}])
    summary = check(read(INSTANCES / "tpch.json"))
    assert "the checker rejects our certificate" in summary.failures[0]["reason"]


def test_the_file_is_no_input_and_no_other_output(seqorg):
    Path("family.json").write_text(json.dumps(EXAMPLE.to_dict()))
    assert seqorg("solve", "family.json", "--certificate", "family.json")[0] == 2
    assert seqorg("solve", "family.json", "--certificate", "a.json", "--out", "a.json")[0] == 2
