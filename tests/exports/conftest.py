import shutil

import pytest

from exports import scene
from tankzones.exports import FILE_NAMES, write_outputs


@pytest.fixture(scope="session")
def depot(tmp_path_factory):
    return scene.depot(tmp_path_factory.mktemp("inputs"))


@pytest.fixture(scope="session")
def files(depot, tmp_path_factory):
    """Every output of the depot, in English, by format."""
    return write_outputs(depot, tmp_path_factory.mktemp("english"), FILE_NAMES).paths


@pytest.fixture(scope="session")
def french_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("french")
    return write_outputs(scene.depot(folder, lang="fr", structural=True), folder, FILE_NAMES).paths


@pytest.fixture(scope="session")
def public_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("public")
    return write_outputs(scene.depot(folder, public=True), folder, ["map", "eml"]).paths


@pytest.fixture(scope="session")
def hostile_files(tmp_path_factory):
    return write_outputs(scene.hostile(), tmp_path_factory.mktemp("hostile"), FILE_NAMES).paths


@pytest.fixture(scope="session")
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        yield browser
        browser.close()


@pytest.fixture
def visit(chromium):
    """Open a file with every request refused. ``page.errors`` and ``page.requests`` record what happened."""
    contexts = []

    def opened(path, **options):
        contexts.append(chromium.new_context(**{"viewport": {"width": 1300, "height": 850}} | options))
        page = contexts[-1].new_page()
        page.errors, page.requests = [], []

        def refuse(route):
            if route.request.url == path.as_uri():
                route.continue_()
            else:
                page.requests.append(route.request.url)
                route.abort()

        page.route("**/*", refuse)
        page.on("console", lambda line: line.type == "error" and page.errors.append(line.text))
        page.on("pageerror", lambda error: page.errors.append(str(error)))
        page.set_default_timeout(15_000)
        page.goto(path.as_uri())
        return page

    yield opened
    for context in contexts:
        context.close()
