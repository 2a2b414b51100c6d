"""The command `verify`, on a certificate."""

from typing import Any

from .. import checker
from ..problem.errors import InputError
from ..problem.instance import Instance
from ..prover.statement import is_about

_KEYS_OF_A_PROOF = {"nodes", "graph", "scale"}  # a result has none of them


def read_certificate(path: str) -> dict[str, Any] | None:
    """Return None for any other file. If that is unreadable, the reader of results says why."""
    try:
        content = checker.load(path)
    except checker.Malformed as fault:
        if path.lower().endswith(".gz"):
            raise InputError(f"{path}: {fault}") from None
        return None
    is_certificate = isinstance(content, dict) and not _KEYS_OF_A_PROOF.isdisjoint(content)
    return content if is_certificate else None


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
