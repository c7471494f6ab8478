"""Uses a report in headless Chromium, and prints what it saw as JSON.

Usage: browser.py chapters|dashboard REPORT
"""

import json
import shutil
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

PHONE = {"viewport": {"width": 380, "height": 800}, "has_touch": True}
DESK = {"viewport": {"width": 1280, "height": 800}}

IN_VIEW = """it => {
    const box = it.getClientRects()[0];
    return it.contains(document.elementFromPoint(box.left + 2, box.top + box.height / 2));
}"""

address = Path(sys.argv[2]).as_uri()
problems = []


def open_report(browser, device):
    page = browser.new_page(**device)
    page.on("console", lambda message: problems.append(message.text))
    page.on("pageerror", lambda error: problems.append(str(error)))
    page.on("dialog", lambda dialog: (problems.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: request.url.split("#")[0] == address or problems.append(request.url))
    page.goto(address)
    return page


def overflow(page):
    return page.evaluate("document.documentElement.scrollWidth - document.documentElement.clientWidth")


def shown(page):
    return page.locator(".pane:visible > h3").all_inner_texts()


def tip(page):
    box = page.locator("#tip")
    return box.inner_text() if box.is_visible() else None


def settle(page):
    """Waits until the page has handled a change of its address and has been drawn again."""
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")


def unfold(page):
    for summary in page.locator("details.chapter > summary").all():
        summary.click()


def results(calculator):
    rows = calculator.locator("output tr").all()[1:]
    return [[float(cell.get_attribute("title")) for cell in row.locator("td.n").all()] for row in rows]


def chapters(browser):
    page = open_report(browser, PHONE)
    seen = {"folded": page.locator("#time svg:visible").count() == 0}
    unfold(page)
    seen["overflow"] = overflow(page)

    page.locator("#answer").get_by_role("link", name="Synthetic-Mockland").click()
    seen["shown"] = shown(page)
    page.locator("#time svg[data-hover]").first.hover()
    seen["tip"] = tip(page)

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
    return seen


def follow(page, link):
    link.click()
    settle(page)
    seen = {"name": link.inner_text(), "shown": shown(page)}
    seen["in_view"] = page.locator(".pane:visible > h3").evaluate(IN_VIEW)
    page.go_back()
    settle(page)
    return seen | {"back_in_view": link.evaluate(IN_VIEW)}


def by_keyboard(page):
    seen = {"unmarked": []}

    def focused():
        settle(page)
        return page.evaluate("[document.activeElement.tagName, document.activeElement.textContent]")

    def tab_to(selector):
        for _ in range(40):
            page.keyboard.press("Tab")
            if page.evaluate("getComputedStyle(document.activeElement).outlineStyle") == "none":
                seen["unmarked"].append(focused())
            if page.locator(f"{selector}:focus").count():
                return
        raise AssertionError(f"Tab never reaches {selector}")

    tab_to("article svg")
    seen["on_focus"] = tip(page)
    for name, key in [("after_left", "ArrowLeft"), ("after_escape", "Escape")]:
        page.keyboard.press(key)
        seen[name] = tip(page)
    tab_to("#ended a:text('Examplia')")
    page.keyboard.press("Enter")
    there = focused()
    page.go_back()
    seen["followed"] = [there, focused()]
    page.go_forward()
    page.reload()
    return seen | {"reloaded": shown(page)}


def dashboard_on(browser, device):
    page = open_report(browser, device)
    seen = {"opens_on": shown(page)}
    chart = page.locator("article svg").first
    read = chart.tap if device is PHONE else chart.hover
    read(position={"x": chart.bounding_box()["width"] - 8, "y": 60})
    seen["tip"], beside_tip = tip(page), overflow(page)
    seen["links"] = [follow(page, link) for link in page.locator("article h3 a").all()]
    unfold(page)
    seen["overflow"] = max(beside_tip, overflow(page))
    return seen | {"keys": by_keyboard(open_report(browser, device))}


def dashboard(browser):
    return {"phone": dashboard_on(browser, PHONE), "desk": dashboard_on(browser, DESK)}


with sync_playwright() as playwright:
    browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
    seen = {"chapters": chapters, "dashboard": dashboard}[sys.argv[1]](browser)
    browser.close()

print(json.dumps(seen | {"problems": problems}))
