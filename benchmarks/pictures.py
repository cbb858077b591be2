"""Take the manual's pictures, by following its tutorial in a browser.

python -m benchmarks.pictures
"""

import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

from app.manual import PAGES
from benchmarks.serving import Client, served


@contextmanager
def demo() -> Iterator[str]:
    command = [sys.executable, "-m", "app", "demo", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout is not None
        try:
            yield re.findall(r"http://[\d.:]+", process.stdout.readline())[0]
        finally:
            process.terminate()


def main() -> None:
    sheet = re.findall(r"```csv\n(.*?)```", (PAGES / "tutorial.md").read_text(), re.S)[0]
    with served() as server, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1200, "height": 680})

        def picture(name: str) -> None:
            page.wait_for_timeout(2_000)
            page.screenshot(path=PAGES / "images" / f"{name}.png")

        def fill_in(button: str, values: dict[str, str]) -> None:
            for label, value in values.items():
                page.get_by_label(label).locator("visible=true").first.fill(value)
            page.get_by_role("button", name=button).click()

        page.goto(f"http://127.0.0.1:{server.port}/")
        costs = {"change costs": "3000", "failure costs": "16000", "lead time": "100"}
        fill_in("Next", {"Kind of part": "bearing", **costs})
        page.get_by_label("Failure records").set_input_files(
            {"name": "bearings.csv", "mimeType": "text/csv", "buffer": sheet.encode()}
        )
        page.get_by_text("Holds").wait_for()
        page.mouse.wheel(0, 200)
        picture("import")
        fill_in("Import these rows", {})
        fill_in("Show its", {"Machine": "pump-7", "part's age": "500", "Usage a day": "16"})
        picture("asset")
        second = {"id": "pump-8", "population": "bearing", "age": 800, "usage_per_day": 16}
        Client(server.port).call("POST", "/assets", second)
        page.set_viewport_size({"width": 1200, "height": 500})
        page.get_by_role("link", name="Work", exact=True).click()
        picture("work")

        with demo() as address:
            page.set_viewport_size({"width": 1200, "height": 680})
            page.goto(f"{address}/#/fleet")
            picture("fleet")


if __name__ == "__main__":
    main()
