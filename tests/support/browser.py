"""A page in Chromium, used as its reader would."""

import io
import subprocess

import pandas as pd

_ROWS = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"


class Tab:
    def __init__(self, browser, path, width, has_scripts=True):
        context = browser.new_context(
            viewport={"width": width, "height": 844},
            offline=True,
            java_script_enabled=has_scripts,
            permissions=["clipboard-read", "clipboard-write"],
        )
        self.page, self.faults, own = context.new_page(), [], (path.as_uri(), "data:", "blob:")
        self.page.set_default_timeout(20_000)
        self.page.on("request", lambda r: r.url.startswith(own) or self.faults.append(r.url))
        self.page.on("pageerror", self.faults.append)
        self.page.on("dialog", lambda dialog: (self.faults.append(dialog), dialog.dismiss()))
        self.page.goto(path.as_uri())
        if has_scripts:
            self.page.wait_for_function(
                "[...document.querySelectorAll('.list[data-block]')].every(each => each.list)"
                " && [...document.querySelectorAll('.search :is(textarea, #query)')]"
                ".every(box => box.oninput)"
            )

    def list(self, key, block="target-data-0"):
        return self.page.locator(f".list[data-block='{block}'][data-list='{key}']")

    def search(self, text):
        self.page.fill(".search textarea", text)
        return self.page.locator(".search > div")

    def downloaded(self, within):
        """The table as text, with empty cells for missing values."""
        with self.page.expect_download() as started:
            press(within, "Download")
        text = started.value.path().read_text("utf-8")
        return pd.read_csv(io.StringIO(text), sep="\t", dtype=str, keep_default_na=False)

    def copied(self, within, label="Copy symbols"):
        press(within, label)
        within.get_by_role("button", name="Copied").wait_for()
        return self.page.evaluate("navigator.clipboard.readText()")

    def printed(self, pdftotext):
        pdf = self.page.pdf(format="A4")
        done = subprocess.run([pdftotext, "-raw", "-", "-"], input=pdf, capture_output=True)
        return " ".join(done.stdout.decode().split())


def press(within, label):
    """A heading's button ends with an arrow."""
    within.locator(f'button:text-is("{label}")').first.click()


def shown(within):
    """The rows of a table that are on the page."""
    headings, *rows = within.locator("tr").evaluate_all(_ROWS)
    return pd.DataFrame(rows, columns=headings)
