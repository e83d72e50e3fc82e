"""The Chromium on PATH, without a screen or a network, for the page's tests and benchmark."""

import os
import shutil

from selenium import webdriver

_FLAGS = (
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-dev-shm-usage",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--force-prefers-reduced-motion",
    # Chromium would otherwise draw its own toolbar, and start processes that no test uses.
    "--disable-features=InitialWebUI,PreloadTopChromeWebUI,WebUIOmniboxAimPopup,WebUIOmniboxPopup,"
    "WebUIReloadButton,SpareRendererForSitePerProcess,BackForwardCache,RenderDocument",
    "--disable-extensions",
    "--disable-software-rasterizer",
    "--window-size=1280,900",
)


def missing_programs():
    return [name for name in ("chromium", "chromedriver") if not shutil.which(name)]


def open_chromium():
    # Without both paths, Selenium would download a browser.
    if missing := missing_programs():
        raise FileNotFoundError(f"Not on PATH: {', '.join(missing)}")
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in (*_FLAGS, *["--no-sandbox"] * is_root):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    return webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver")))
