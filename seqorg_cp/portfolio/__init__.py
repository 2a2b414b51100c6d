"""From a request to a verified result: the stages, their supervision, and what a result means."""
