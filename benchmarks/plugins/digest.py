"""Short, stable names for values."""

import hashlib
import json
from typing import Any


def digest(*parts: Any) -> str:
    """Sixteen hex digits that depend on the parts' JSON form alone."""
    text = json.dumps(parts, sort_keys=True, default=_plain)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _plain(value: Any) -> str:
    return hashlib.sha256(value).hexdigest() if isinstance(value, bytes) else str(value)
