"""`generate --index` writes the very instance that a campaign runs."""

import pytest

from seqorg_cp import InputError, Limit, Rule, cross_validate, generate
from seqorg_cp.crossval.campaign.runner import Runner

INDEX = 13


@pytest.fixture
def drawn_by_campaign(monkeypatch):
    monkeypatch.setattr(Runner, "run", lambda runner: runner.task.generator.instance(INDEX))
    return lambda **options: cross_validate(index=INDEX, **options).to_dict()


@pytest.mark.parametrize(
    ("words", "options"),
    [
        ("--candidate mine.py:solve", {"candidate": "mine.py:solve"}),
        ("--candidate-command mine --general", {"candidate_command": "mine", "general": True}),
        (
            "--candidate mine.py:solve --constraints forbid",
            {"candidate": "mine.py:solve", "constraints": "forbid"},
        ),
        ("--elements 3-5 --groups 2-3", {"rules": [Rule("mine", print)]}),
        ("--elements 4-7 --groups 3-6", {"rules": [Limit("mine", 1, per_group=bool)]}),
    ],
)
def test_with_a_users_code(seqorg, drawn_by_campaign, words, options):
    written = seqorg("generate", "--index", INDEX, "--json", *words.split())[1]
    assert written == drawn_by_campaign(**options)
    assert written != drawn_by_campaign()


def test_a_candidate_needs_an_index():
    with pytest.raises(InputError, match="index"):
        generate(candidate="mine.py:solve")
