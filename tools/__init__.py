"""What builds the deliverables: the two PDFs and the zip to hand in."""

from pathlib import Path

ROOT = Path(__file__).parent.parent
PACKAGES = ("waitline", "simulation", "analytical")


def source_files() -> list[Path]:
    """List the program's Python files."""
    files = [path for package in PACKAGES for path in sorted((ROOT / package).rglob("*.py"))]
    return [ROOT / "main.py", *files]
