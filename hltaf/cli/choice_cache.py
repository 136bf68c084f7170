"""Remembering which base `auto` chose for some pairs, in the user's cache, since no command changes its input."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict
from pathlib import Path

import numpy as np
import platformdirs

from hltaf.data.interactions import Interactions
from hltaf.errors import HltafError
from hltaf.output import replacing
from hltaf.project import checks
from hltaf.recommend.fitted import Choice, fitted_to

FOLDER = Path(platformdirs.user_cache_dir("hltaf"), "choices")


def _file(data: Interactions) -> Path:
    digest = hashlib.sha256()
    for values in (data.matrix.indptr, data.matrix.indices, *([] if data.times is None else [data.times])):
        digest.update(np.ascontiguousarray(values).data)
    return FOLDER / f"{digest.hexdigest()[:24]}.json"


@contextmanager
def remembering_the_choice(data: Interactions) -> Iterator[None]:
    """Recall the chosen base before the block, and store it afterwards.

    This only saves time, so a cache that cannot be used is passed over.
    """
    fitted = fitted_to(data)
    file = _file(data)
    with suppress(OSError, ValueError, LookupError, checks.Damaged):
        fitted.choice = fitted.choice or checks.checked_choice(json.loads(file.read_bytes()))
    known: Choice | None = fitted.choice
    yield
    if fitted.choice and not known:
        with suppress(OSError, HltafError):
            file.parent.mkdir(parents=True, exist_ok=True)
            with replacing(file) as target:
                target.write(json.dumps(asdict(fitted.choice)).encode())
