"""Uses a report in headless Chromium at a phone's width, and prints what it saw as JSON."""

import json
import shutil
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

address = Path(sys.argv[1]).as_uri()
problems = []
seen = {"problems": problems}


def results(calculator):
    rows = calculator.locator("output tr").all()[1:]
    return [[float(cell.get_attribute("title")) for cell in row.locator("td.n").all()] for row in rows]


with sync_playwright() as playwright:
    browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
    page = browser.new_page(viewport={"width": 380, "height": 800})
    page.on("console", lambda message: problems.append(message.text))
    page.on("pageerror", lambda error: problems.append(str(error)))
    page.on("dialog", lambda dialog: (problems.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: request.url == address or problems.append(request.url))
    page.goto(address)
    seen["folded"] = page.locator("#time svg:visible").count() == 0
    for link in page.locator("nav a").all():
        link.click()
    seen["overflow"] = page.evaluate("document.documentElement.scrollWidth - document.documentElement.clientWidth")

    page.locator("#countries select").select_option("Synthetic-Mockland")
    seen["shown"] = page.locator(".pane:visible > h3").all_inner_texts()
    page.locator("#time svg[data-hover]").first.hover()
    seen["tip"] = page.locator("#tip").inner_text()

    icu = page.locator(".calculator[data-name=icu]")
    icu.locator("select").select_option("paper-immunised")
    icu.get_by_label("Breakthrough").fill("140")
    seen["refusal"] = icu.locator("output").inner_text()
    icu.get_by_label("Breakthrough").fill("1")
    seen["impossible"] = icu.locator("output").inner_text()
    icu.get_by_label("Breakthrough").fill("40")
    icu.get_by_label("80+").first.fill("750")
    seen["icu"] = results(icu)

    wave = page.locator(".calculator[data-name=wave]")
    wave.locator("select").select_option("Synthetic-Mockland")
    wave.get_by_label("70-79").first.fill("55")
    for box in wave.locator("fieldset").nth(1).locator("input").all():
        box.fill("30")
    seen["wave"] = results(wave)
    browser.close()

print(json.dumps(seen))
