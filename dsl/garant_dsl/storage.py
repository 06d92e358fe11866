"""Finds the cache folder, where the parser's tables and the compiled kernels are kept between runs."""

import os
import tempfile
from functools import cache
from pathlib import Path

from platformdirs import user_cache_path


@cache
def cache_folder() -> Path | None:
    """Gives a writable folder of this user's, outside the installation, or None if there is none.

    It tries `GARANT_CACHE_DIR`, then the user's cache, then a private folder among the temporary files.
    """
    user = os.getuid() if hasattr(os, "getuid") else None
    chosen = os.environ.get("GARANT_CACHE_DIR")
    for folder in [*([Path(chosen)] if chosen else []), user_cache_path("garant", appauthor=False)]:
        if _writable(folder):
            return folder
    try:
        spare = Path(tempfile.gettempdir(), f"garant-cache-{user}")
    except OSError:
        return None
    # Cached files are code, so one in a public place must be ours alone.
    if _writable(spare) and (user is None or (spare.lstat().st_uid, spare.lstat().st_mode & 0o077) == (user, 0)):
        return spare
    return None


def _writable(folder: Path) -> bool:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError:
        return False
    return os.access(folder, os.W_OK | os.X_OK)
