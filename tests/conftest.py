"""Settings for the whole suite."""

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_sessionstart(session):
    """Fill the engine's cache before xdist starts its workers, or each would compile it."""
    if session.config.pluginmanager.has_plugin("dsession"):
        from overhaul.engine.kernel import compile_once

        compile_once()
