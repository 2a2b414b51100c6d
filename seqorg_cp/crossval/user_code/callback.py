"""Keeps an error in a user's progress callback from being taken for a solver's."""

from collections.abc import Callable
from typing import Any


class CallbackFailed(BaseException):
    """Carries the error past every handler that would record a crash or a refusal."""

    def __init__(self, error: Exception) -> None:
        super().__init__(error)
        self.error = error


def guarded(callback: Callable[..., object]) -> Callable[..., object]:
    def call(*arguments: Any) -> object:
        try:
            return callback(*arguments)
        except Exception as error:
            raise CallbackFailed(error) from None

    return call
