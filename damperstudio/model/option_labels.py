"""What each choice of a key is called in the window and the report. The key's own value never changes."""

from damperstudio.language import local

_LABELS: dict[str, str] = {}


def option_label(value: str) -> str:
    """In the language of the moment. A value that is a symbol, such as "x" or "S4", is its own label."""
    return local(_LABELS.get(value, value))
