"""Fields in a JSON object, infinities as the strings "inf" and "-inf"."""

import json
from pathlib import Path

import numpy as np

from ..errors import FormatError
from .fields import Fields, parse_json
from .sink import plain, replacing
from .source import read_text


def load(path: Path) -> Fields:
    fields = parse_json(read_text(path, lines=False))
    if not isinstance(fields, dict):
        raise FormatError("it must hold one JSON object")
    return fields


def save(fields: Fields, path: Path) -> None:
    with replacing(path) as file:
        for at, (key, value) in enumerate(fields.items()):
            text = json.dumps(plain(value) if isinstance(value, np.ndarray) else value, allow_nan=False)
            file.write(f'{"," if at else "{"}\n "{key}": {text}'.encode())
        file.write(b"\n}\n")
