"""Importing Prefect so that it ignores the current folder, whose files belong to other projects.

It would read .env, prefect.toml and pyproject.toml there, each time that it builds its settings.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


@contextmanager
def away_from_stray_files() -> Iterator[None]:
    """Changes the current folder. Processes that start meanwhile inherit the new one."""
    try:
        current = Path.cwd()
    except OSError:
        current = Path("/")
    os.chdir(Path(__file__).parent)
    try:
        yield
    finally:
        with suppress(OSError):  # it was one that we cannot enter, as after sudo
            os.chdir(current)


def load_prefect() -> None:
    """Its settings then come from the environment and the user's profile alone."""
    home = os.environ.get("PREFECT_HOME") or Path.home() / ".prefect"
    os.environ.setdefault("PREFECT_PROFILES_PATH", str(Path(home, "profiles.toml").expanduser().absolute()))
    with away_from_stray_files():
        from prefect.settings.sources import FilteredDotEnvSettingsSource, TomlConfigSettingsSourceBase

    def nothing(*arguments: object, **options: object) -> dict[str, str]:
        return {}

    FilteredDotEnvSettingsSource._read_env_files = nothing  # type: ignore[method-assign]
    TomlConfigSettingsSourceBase._read_files = nothing  # type: ignore[method-assign]
