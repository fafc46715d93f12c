"""What no page may have: a serious fault by axe-core, or a raw field name."""

import re
from html import unescape

from axe_playwright_python.sync_playwright import Axe

_AS_TYPED = re.compile(r"<(code|pre)\b.*?</\1>", re.DOTALL)
_RAW = re.compile(
    r"(?<![\w/.-])(?:[A-Za-z]+(?:_[a-z]+)+|(?:[A-Z][a-z]+){2,}|None(?=[,%])|gics|isin)(?![\w/-]|\.\w)"
)


def serious_faults(page):
    found = Axe().run(page).response["violations"]
    return [
        (page.url, fault["id"], len(fault["nodes"]), fault["nodes"][0]["html"][:200])
        for fault in found
        if fault["impact"] in ("serious", "critical")
    ]


def raw_names(html):
    """In what is shown or read aloud. Commands, formulas and the stored form of an event are set as code."""
    html = _AS_TYPED.sub(" ", html)
    spoken = re.findall(r'(?:aria-label|title|placeholder)="([^"]*)"', html)
    return set(_RAW.findall(unescape(" ".join([re.sub(r"<[^>]+>", " ", html), *spoken]))))
