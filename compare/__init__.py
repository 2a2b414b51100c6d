"""The evidence for the solvers: agreement, planted bugs and benchmarks. See README.md."""

from pathlib import Path

ROOT = Path(__file__).parent.parent
MODELS = ROOT / "models"
INSTANCES = MODELS / "instances"
HARD = ROOT / "compare" / "hard"
UNDER_LIMITS = ROOT / "compare" / "limits"
