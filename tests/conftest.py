import pytest


@pytest.fixture(autouse=True)
def english_session(monkeypatch):
    monkeypatch.setenv("LC_ALL", "C.UTF-8")


def _sample(name, **options):
    import tankzones
    from support import SAMPLES

    return tankzones.run(SAMPLES / name / "study.toml", **options)


@pytest.fixture(scope="session")
def river_depot():
    return _sample("river_depot", lang="en")


@pytest.fixture(scope="session")
def crude_terminal():
    return _sample("crude_terminal")
