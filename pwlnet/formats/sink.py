"""Atomic output, and numbers as text."""

import gzip
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, cast

import numpy as np
from numpy.typing import NDArray

from .._arrays import EXACT_INTEGERS


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """A stream whose bytes replace the file only once all are on disk; gzip if the name ends in .gz."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".pwlnet-{secrets.token_hex(8)}.tmp")
    try:
        with draft.open("xb") as file:
            if target.is_file():
                shutil.copymode(target, draft)
            if path.suffix.lower() == ".gz":
                with gzip.GzipFile("", "wb", 6, file, mtime=0) as packed:
                    yield cast("IO[bytes]", packed)
            else:
                yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        if error.filename == str(draft):
            raise OSError(error.errno, error.strerror, str(path)) from None
        raise
    finally:
        draft.unlink(missing_ok=True)


def plain(array: NDArray[Any]) -> list[Any]:
    """Python numbers whose text reads back exactly: whole ones as int, and "inf", "-inf" or "nan"."""
    if array.dtype.kind != "f":
        return list(array.tolist())
    whole = (np.abs(array) <= EXACT_INTEGERS) & (array == np.floor(array))
    if whole.all():
        return list(array.astype(np.int64).tolist())
    values, special = array.astype(object), ~np.isfinite(array)
    values[whole] = array[whole].astype(np.int64)
    values[special] = array[special].astype(str)
    return list(values.tolist())
