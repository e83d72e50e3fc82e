"""The page in Chromium, from connecting to downloading."""

import base64
import os
import re

import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.ui import Select, WebDriverWait

import labkit
from benchmarks.chromium import missing_programs, open_chromium

pytestmark = pytest.mark.skipif(
    bool(missing_programs()) and os.environ.get("CI", "").lower() != "true",
    reason="The browser tests need chromium and chromedriver on PATH.",
)
MARKUP = '<img src=x id=injected> & "B"'
# Each call to the browser is slow, so the page itself waits, and a form is filled in one call.
UNTIL = """
const done = arguments[0], $ = (selector) => document.querySelector(selector);
const text = (selector) => $(selector)?.innerText ?? "", turn = () => document.body.dataset.turn;
const look = () => (CONDITION ? done() : setTimeout(look, 20));
look();"""
FILL = """
for (const [name, value] of arguments[1]) {
  const field = document.querySelector(`${arguments[0]} [name=${name}]`);
  field.value = value;
  if (field.disabled || !field.checkVisibility() || field.value !== value) throw new Error(name);
  for (const kind of ["input", "change"]) field.dispatchEvent(new Event(kind, { bubbles: true }));
}"""


class Page:
    def __init__(self, browser):
        self.browser = browser

    def __getitem__(self, selector):
        return self.browser.find_element("css selector", selector)

    def all(self, selector):
        return self.browser.find_elements("css selector", selector)

    def text(self, selector):
        return self.browser.execute_script(
            "return document.querySelector(arguments[0]).innerText", selector
        )

    def until(self, condition):
        self.browser.execute_async_script(UNTIL.replace("CONDITION", f"({condition})"))

    def go(self, address):
        self.browser.get(address)
        self.until("turn()")

    def act(self, selector, click=lambda element: element.click()):
        element, before = self.browser.execute_script(
            "return [document.querySelector(arguments[0]), document.body.dataset.turn]", selector
        )
        click(element)
        self.until(f"turn() && turn() !== '{before}'")

    def fill(self, form, **fields):
        self.browser.execute_script(FILL, form, [*fields.items()])

    def figure(self, number):
        return float(self.text(f".answer dl > :nth-child({number}) b").split()[0])

    def fits_a_phone(self):
        size = {"width": 360, "height": 700, "deviceScaleFactor": 1, "mobile": False}
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
        width = self.browser.execute_script("return document.documentElement.scrollWidth")
        self.browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
        return width <= size["width"]


def true_reflection(analyzer, frequency):
    """Of the antenna, by the instrument's own correction."""
    analyzer.connect("antenna")
    with labkit.connect(analyzer.resource) as instrument:
        return instrument.sweep()[frequency.replace(" ", "")].s[0, 0, 0]


@pytest.fixture(scope="module")
def browser():
    with open_chromium() as chromium:
        chromium.set_script_timeout(100)
        yield chromium


@pytest.fixture
def page(browser, tab):
    (shown := Page(browser)).go(tab.address)
    yield shown
    errors = browser.get_log("browser")
    browser.get("about:blank")
    assert errors == []


def test_from_connecting_to_downloading(page, tab, folder, new_analyzer, leak, tmp_path):
    browser = page.browser
    bench = {"pigtail": "15cm", "capacitor": "3.3pF"}
    analyzer = new_analyzer(**bench)
    assert "secret" not in browser.current_url and page.fits_a_phone()
    page["#measure-tab summary"].click()
    tin = {"length": "60", "width": "45", "height": "21,6", "lift": "10", "metal": "copper"}
    page.fill("#measure-tab", resource=analyzer.resource, name=MARKUP, at="8.95e2 to 905", **tin)
    page.fill("#measure-tab", repeats="1", method="e_r", timeout="2")
    page.act("#start")
    assert MARKUP in page.text("#subject")

    page.act("#take", lambda button: ActionChains(browser).double_click(button).perform())
    assert page.text("#step-title") == "Short standard"
    page.act("#take", lambda _: browser.switch_to.active_element.send_keys(Keys.ENTER))
    browser.refresh()
    page.until("turn() && text('#step-title') === 'Load standard'")
    for _ in range(4):
        page.act("#take")

    assert not page["#take"].is_enabled()
    page.fill("#capacitor", capacitor="3.3", capacitor_esr="0.2ohm@1GHz")
    page.act("#name-capacitor")
    page.act("#take")

    analyzer.close()
    page.until("$('#reconnect').checkVisibility()")
    page["#reconnect"].click()
    page.fill("#connect", resource=new_analyzer(**bench).resource)
    page.act("#connect-go")
    page.until("text('#marker').includes('MHz')")
    megahertz, decibels, _, ohms = page.text("#marker").splitlines()[1::2]
    shown = complex(re.sub(r"j(\S+) Ω", r"\1j", ohms).replace("−", "-").replace(" ", ""))
    true = true_reflection(new_analyzer(**bench), megahertz)
    assert (shown - 50) / (shown + 50) == pytest.approx(true, abs=0.02)
    assert 10 ** (float(decibels.split()[0]) / 20) == pytest.approx(abs(true), abs=0.02)
    assert abs(true) < 0.15 and page.all("#smith .locus")
    leak["ohms"] = 15
    page.act("#take")

    loss = "parseFloat(text('#lost-now'))"
    page.until(f"{loss} > 0 && $('#sketch').naturalWidth")
    assert page.fits_a_phone()
    leaking, leak["ohms"] = float(page.text("#lost-now").removesuffix("%")), 0
    page.until(f"{loss} < {leaking - 10}")
    pause_and_run = "pause.click(); pause.click(); return document.body.innerText"
    assert "Waiting for a sweep" in browser.execute_script(pause_and_run)

    browser.switch_to.new_window("tab")
    page.go(tab.address)
    page.act("#take")
    browser.close()
    browser.switch_to.window(browser.window_handles[0])
    page.until("text('#step-title') === 'Uncapped again'")
    page.act("#take")

    assert page.text(".answer h1").startswith("From 895")
    assert page.figure(2) == pytest.approx(75, abs=2)
    page["#efficiency"].send_keys(Keys.ARROW_RIGHT)
    assert "902 MHz" in page.text("#cursor") and page.all("#efficiency .interval")
    assert not page.all("#injected") and page.fits_a_phone()

    downloads = {"behavior": "allow", "downloadPath": str(tmp_path)}
    browser.execute_cdp_cmd("Browser.setDownloadBehavior", downloads)
    page.until("$('#download-pdf').checkVisibility()")
    page["#download-pdf"].click()
    [run] = map(labkit.open_run, folder.iterdir())
    pdf = tmp_path / f"{run.folder.name}-report.pdf"
    WebDriverWait(browser, 100, 0.02).until(lambda _: pdf.exists() and pdf.stat().st_size)
    assert pdf.read_bytes() == (run.folder / "report.pdf").read_bytes()
    assert (run.name, str(run.cap)) == (MARKUP, "box:60x45x21.6mm,lift=10mm,metal=copper")

    page["#next"].click()
    page.act("#connect-go")
    assert page.text("#step-title") == "Check"
    page.act("#leave")
    page["a[href='#runs']"].click()
    page.until("$('#run-list li + li button')?.checkVisibility()")
    assert len(page.all("#run-list button")) == 2
    assert MARKUP in page.text("#run-list") and not page.all("#injected")


@pytest.mark.usefixtures("brief_report")
def test_saved_sweeps(page, upload, tmp_path):
    dropped = upload("<b id=injected>-open.s1p", "", 40)
    page.browser.execute_script(
        """const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([atob(arguments[0].content)], arguments[0].name));
        document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));""",
        dropped,
    )
    page.until(f"text('#file-list').includes({dropped['name']!r})")
    (chosen := tmp_path / "VNA_2.s1p").write_bytes(base64.b64decode(upload("", "", 10)["content"]))
    page["#files"].send_keys(str(chosen))
    page.until("$('#file-list li + li')")
    for select, role in zip(page.all("#file-list select"), ("open", "capped"), strict=True):
        Select(select).select_by_value(role)
    page.fill("#saved-tab", shape="hemisphere", diameter="<i id=injected>", loss="0")
    page.act("#analyse")
    assert "<i id=injected>" in page.text("#error") and not page.all("#injected")

    page.fill("#saved-tab", diameter="100")
    page.act("#analyse")
    assert page.figure(2) == pytest.approx(75, abs=0.2)
    assert page.figure(1) == pytest.approx(75 * (1 - (10 / 90) ** 2), abs=0.2)
    page.fill("#limits", at="900", least_total_efficiency="50")
    page.act("#judge")
    page.until("text('.answer dl + p').startsWith('Passes')")
    page.fill("#limits", at="", least_total_efficiency="70")
    page.act("#judge")
    page.until("text('.answer dl + p').startsWith('Fails')")
    assert "in the field Bands" in page.text("#result") and "--at" not in page.text("#result")
