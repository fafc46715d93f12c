"""Templates, and the headers that keep a page to its own host."""

from hashlib import sha256
from pathlib import Path

from fastapi.responses import HTMLResponse
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from indexledger.web.console.advice import advised, command_of, way_to_mend
from indexledger.web.console.spelling import FILTERS
from indexledger.web.console.visit import Visit, address
from indexledger.web.console.wording import as_written, plain, prose, rephrased, words

_HERE = Path(__file__).parent
_POLICY = (
    "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
_HEADERS = {"Content-Security-Policy": _POLICY, "Referrer-Policy": "same-origin"}

ASSETS = {
    name: (_HERE / "static" / name).read_bytes()
    for name in ("console.css", "analysis.css", "today.css", "console.js", "icon.svg")
}

_TEMPLATES = Environment(
    loader=FileSystemLoader(_HERE / "templates"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters.update(FILTERS)
for _filter in (as_written, plain, prose, rephrased, words, advised, command_of, way_to_mend):
    _TEMPLATES.filters[_filter.__name__] = _filter
_TEMPLATES.globals["address"] = address
_TEMPLATES.globals["assets"] = {
    name: f"/static/{name}?v={sha256(content).hexdigest()[:10]}" for name, content in ASSETS.items()
}


def render(visit: Visit, template: str, status: int = 200, /, **values: object) -> HTMLResponse:
    page = _TEMPLATES.get_template(f"{template}.html").render(
        visit=visit, url=visit.url, status=status, **values
    )
    return HTMLResponse(page.encode(errors="replace"), status, _HEADERS)
