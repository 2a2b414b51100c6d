"""The command `verify`, on a certificate."""

import os
from typing import Any

from .. import checker
from ..formats.reading import read_result
from ..problem.errors import InputError
from ..problem.instance import Instance
from ..prover.statement import is_about

_KEYS_OF_A_PROOF = {"nodes", "graph", "scale"}  # a result has none of them


def read_claim(path: str) -> dict[str, Any]:
    """Return a result or a certificate. Only the checker's own reader may accept the latter."""
    if not os.path.isfile(path):  # a pipe can be read only once
        refusal = "it must be a file, and not a pipe"
    else:
        try:
            content = checker.load(path)
        except checker.Malformed as fault:
            refusal = str(fault)
        else:
            return content if is_certificate(content) else read_result(path)
    content = read_result(path)
    if is_certificate(content):
        raise InputError(f"{path}: the checker refuses this certificate: {refusal}")
    return content


def is_certificate(content: object) -> bool:
    return isinstance(content, dict) and not _KEYS_OF_A_PROOF.isdisjoint(content)


def verify_certificate(
    certificate: dict[str, Any], instance: Instance
) -> tuple[dict[str, Any], str]:
    """Return the checker's verdict and its words, if the certificate is about this instance."""
    try:
        facts, text = checker.report(certificate)
    except checker.Malformed as fault:
        raise InputError(str(fault)) from None
    if facts["status"] != "invalid" and not is_about(certificate, instance):
        facts = checker.NOTHING_PROVEN
        text = "invalid: the certificate is about another instance"
    reason = text.removeprefix("invalid: ") if facts["status"] == "invalid" else None
    return facts | {"valid": reason is None, "reason": reason}, text
