"""The logo, stylesheet and script of the page, and the README's pictures."""

from pathlib import Path

WEB = Path(__file__).parent / "web"
