"""The web map's size, and the time from opening it to its answering a click."""

import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

import tankzones
from tankzones.exports import write_outputs
from tools.bench.common import ROOT, real_site, report

LARGEST_MB, SLOWEST_S = 3.0, 2.0
# The page's own clock, once its script has run and a frame has been painted.
_PAINTED = """new Promise(done => requestAnimationFrame(() => requestAnimationFrame(
    () => done(document.body.dataset.ready && performance.now()))))"""


def study() -> tuple[str, tankzones.Result]:
    site = real_site()
    if site is None:
        return "river depot", tankzones.run(ROOT / "sample_sites" / "river_depot" / "study.toml")
    layers = {"housing": "buildings", "railways": "railways", "roads": "roads"}
    stakes = {option: f"{site}:{layer}" for option, layer in layers.items()}
    assume = {"product": "light_crude", "height": 14}
    return "real site", tankzones.run(site, layer="tanks", assume=assume, **stakes)


def seconds_to_interactive(browser: Browser, path: Path) -> float:
    """In a new profile, with the network cut."""
    context = browser.new_context(offline=True, viewport={"width": 1366, "height": 768})
    page = context.new_page()
    page.goto(path.as_uri())
    milliseconds = float(page.evaluate(_PAINTED))
    page.locator(".folium-map").click(position={"x": 300, "y": 300})
    page.locator("#card").wait_for()
    context.close()
    return milliseconds / 1000


def main() -> None:
    name, result = study()
    work = f"Web map of the {name} ({len(result.tanks)} tanks, {len(result.severity)} scenarios)"
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        path = write_outputs(result, folder, ["map"]).paths["map"]
        megabytes = path.stat().st_size / 1e6
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        seconds = min(seconds_to_interactive(browser, path) for _ in range(3))
        browser.close()
    report(f"{work}: size", f"{megabytes:.2f} MB", f"under {LARGEST_MB:g} MB", megabytes < LARGEST_MB)
    report(f"{work}: time to interactive", f"{seconds:.2f} s", f"under {SLOWEST_S:g} s", seconds < SLOWEST_S)


if __name__ == "__main__":
    main()
