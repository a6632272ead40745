"""Headless Chromium, with keyboards of several layouts and a scanner that types on them."""
import os
import shutil
import string
import time

from selenium import webdriver
from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.action_chains import ActionChains
from selenium.webdriver.support.select import Select

PATIENCE = 30
# A name for loopback that the browser does not trust, like a server on a plant's own network.
PLAIN_HOST = "lotmark.test"
ALT, CONTROL, SHIFT = 1, 2, 8

# The key, and whether Shift is down, for each character on a US keyboard.
US_KEYS = {character: (code, shifted) for code, pair in {
    **{f"Key{letter}": letter.lower() + letter for letter in string.ascii_uppercase},
    **{f"Digit{digit}": digit + sign for digit, sign in zip("1234567890", "!@#$%^&*()")},
    "Minus": "-_", "BracketLeft": "[{", "BracketRight": "]}", "Period": ".>", "Backslash": "\\|",
}.items() for shifted, character in enumerate(pair)}

# What other layouts make of those keys.
LAYOUTS = {
    "us": {},
    "caps-lock": str.maketrans(string.ascii_letters, string.ascii_letters.swapcase()),
    "french": str.maketrans("1234567890!@#$%^&*()AQWZM.-]", "&é\"'(-è_çà1234567890QAZW?:)$"),
    "german": str.maketrans("YZ-]*", "ZYß+("),
    "korean": str.maketrans(string.ascii_uppercase, "ㅁㅠㅊㅇㄸㄹㅎㅗㅑㅓㅏㅣㅡㅜㅒㅖㅃㄲㄴㅆㅕㅍㅉㅌㅛㅋ"),
    "chinese": {code: code + 0xFEE0 for code in range(0x21, 0x7F)},
}
INPUT_METHODS = ("korean", "chinese")

# A busy machine must not pass for a slow server, so the pages' time limits of a second or more
# are lifted, until a test sets `isTimed`.
UNHURRIED = """{
    const stretched = (time) => (time >= 1000 && !window.isTimed ? 600000 : time);
    const [later, limit] = [setTimeout, AbortSignal.timeout];
    window.setTimeout = (action, time) => later(action, stretched(time));
    AbortSignal.timeout = (time) => limit.call(AbortSignal, stretched(time));
}"""


def wait_for(look):
    """Returns what `look` gives, once that is true."""
    deadline = time.monotonic() + PATIENCE
    while True:
        try:
            if found := look():
                return found
        except StaleElementReferenceException:
            pass
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)


class Browser:
    def __init__(self):
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        for flag in ("--headless", "--disable-gpu", "--disable-quic", "--no-first-run",
                     "--disable-background-networking", "--disable-component-update",
                     "--disable-sync", "--disable-dev-shm-usage", "--no-proxy-server",
                     f"--host-resolver-rules=MAP {PLAIN_HOST} 127.0.0.1, MAP * ~NOTFOUND, "
                     "EXCLUDE 127.0.0.1", "--window-size=1366,900"):
            options.add_argument(flag)
        if os.geteuid() == 0:
            options.add_argument("--no-sandbox")
        options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
        self.driver = webdriver.Chrome(service=Service(shutil.which("chromedriver")),
                                       options=options)
        self.devtools = self.driver.execute_cdp_cmd
        self.run = self.driver.execute_script
        self.origin = None
        self.lift_time_limits()

    def lift_time_limits(self):
        """For each page that this tab loads from now on."""
        self.devtools("Page.addScriptToEvaluateOnNewDocument", {"source": UNHURRIED})

    def open(self, service, role, page=None, host="127.0.0.1"):
        """Signs in by the link with the token, and goes to the page."""
        self.origin = f"http://{host}:{service.port}"
        self.driver.get(self.origin + (f"/#token={service.token(role)}" if role else "/"))
        self.see(".who" if role else "h1", role or "Sign in")
        if page:
            self.go(page)

    def go(self, page):
        self.run("location.hash = arguments[0]", f"#/{page}")
        self.see("nav [aria-current]", page.split("/")[0].split("?")[0].title())

    def forget(self):
        """Leaves the site as a stranger, and returns the faults that its scripts had."""
        self.driver.get("about:blank")
        self.devtools("Storage.clearDataForOrigin", {"origin": self.origin, "storageTypes": "all"})
        return [entry["message"] for entry in self.driver.get_log("browser")
                if entry["source"] != "network"]

    def texts(self, selector):
        return self.run("return Array.from(document.querySelectorAll(arguments[0]), "
                        "(found) => found.innerText.replace(/\\s+/g, ' ').trim())", selector)

    def see(self, selector, *words):
        """Waits for an element that has all the words, and returns its text."""
        def look():
            return [text for text in self.texts(selector) if all(word in text for word in words)]
        try:
            return wait_for(look)[0]
        except AssertionError:
            raise AssertionError(f"no {selector} has {words}: {self.texts('body')}") from None

    def count(self, selector, wanted):
        """Waits until there are that many."""
        try:
            wait_for(lambda: len(self.texts(selector)) == wanted)
        except AssertionError:
            raise AssertionError(f"not {wanted} of {selector}: {self.texts('body')}") from None

    def find(self, selector):
        return wait_for(lambda: self.driver.find_elements("css selector", selector))[-1]

    def button(self, words):
        """The last button with those words, which is a dialog's if one is open."""
        path = f"//button[starts-with(normalize-space(), '{words}')]"
        return wait_for(lambda: self.driver.find_elements("xpath", path))[-1]

    def click(self, words):
        """A picture that is still loading may move the button, so it gets a moment to arrive."""
        self.button(words)
        deadline = time.monotonic() + 5
        while self.texts("[aria-busy]") and time.monotonic() < deadline:
            time.sleep(0.02)
        wait_for(lambda: self.button(words).click() or True)

    def double_click(self, words):
        """It aims at a point, so it waits for whatever could still move the button."""
        self.button(words)
        self.count("[aria-busy]", 0)
        ActionChains(self.driver, duration=0).double_click(self.button(words)).perform()

    def fill(self, **values):
        for name, value in values.items():
            control = self.find(f"[name={name}]")
            if control.tag_name == "select":
                self.find(f"[name={name}] option[value='{value}']")
                Select(control).select_by_value(value)
            else:
                control.clear()
                control.send_keys(value)

    def key(self, code, text="", modifiers=0, key=None, at=None, kind="keyDown"):
        number = {"Enter": 13, "Tab": 9, "Backspace": 8}.get(code, 0)
        self.devtools("Input.dispatchKeyEvent", {
            "type": kind, "code": code, "key": key or text or code, "text": text,
            "modifiers": modifiers, "windowsVirtualKeyCode": 229 if key == "Process" else number,
            "timestamp": at or time.time()})

    def scan(self, text, layout="us", end="Enter", pace=0.005):
        """Presses the US keys of `text`, dated `pace` seconds apart however busy the machine is."""
        start = time.time()
        composed = ""
        for index, character in enumerate(text):
            at = start + index * pace
            made = character.translate(LAYOUTS[layout])
            if character < " ":
                code, shifted = US_KEYS[chr(ord(character) + 0x40).lower()]
                self.key(code, modifiers=CONTROL | SHIFT * shifted, at=at)
                continue
            code, shifted = US_KEYS[character]
            if layout in INPUT_METHODS:
                composed += made
                self.key(code, modifiers=SHIFT * shifted, key="Process", at=at)
                self.devtools("Input.imeSetComposition", {
                    "text": composed, "selectionStart": index + 1, "selectionEnd": index + 1})
            else:
                self.key(code, made, SHIFT * shifted, at=at)
        if end:
            self.key(end, "\r" if end == "Enter" and not composed else "",
                     key="Process" if composed else end)

    def enter(self, *texts):
        """Scans with one event a text, which is quicker."""
        for text in texts:
            self.devtools("Input.insertText", {"text": text})
            self.key("Enter", "\r", key="Enter")

    def downloads_to(self, folder):
        self.devtools("Browser.setDownloadBehavior",
                      {"behavior": "allow", "downloadPath": str(folder)})
