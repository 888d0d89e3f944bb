import os
import shutil

import pytest
from support.browser import Tab


def installed(program):
    if not (path := shutil.which(program)):
        if os.environ.get("CI"):
            pytest.fail(f"{program} is missing, and CI must not skip the tests of the page")
        pytest.skip(f"needs {program} on the PATH")
    return path


@pytest.fixture(scope="session")
def pdftotext():
    return installed("pdftotext")


@pytest.fixture(scope="module")  # its event loop must not outlive these tests
def browser():
    program = installed("chromium")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        started = playwright.chromium.launch(
            executable_path=program, args=["--disable-background-networking"]
        )
        yield started
        started.close()


@pytest.fixture
def visit(browser):
    """Open a file. The test fails if that page asks for anything else, or a script fails."""
    tabs = []

    def visit(path, width=1280, **options):
        tabs.append(Tab(browser, path, width, **options))
        return tabs[-1]

    yield visit
    for tab in tabs:
        tab.page.context.close()
    assert [fault for tab in tabs for fault in tab.faults] == []
