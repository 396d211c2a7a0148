from types import ModuleType

from django.template.loader import render_to_string

from clearinghouse.documents.models import Document
from clearinghouse.errors import Refusal

INSTALL_PANGO = """PDFs need the Pango library, which is missing. Install it, and try again:
  Debian or Ubuntu   sudo apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0
  Fedora             sudo dnf install pango
  macOS              brew install pango"""


def render(document: Document) -> bytes:
    html = render_to_string(document.definition.template, {"document": document, **document.content})
    weasyprint = require_renderer()
    # The templates hold their own styles, so there is never a reason to fetch anything.
    fetch_nothing = weasyprint.URLFetcher(allowed_protocols=())
    content: bytes = weasyprint.HTML(string=html, url_fetcher=fetch_nothing).write_pdf()
    return content


def require_renderer() -> ModuleType:
    try:
        import weasyprint  # takes over a second
    except OSError as error:
        raise Refusal("pango_missing", INSTALL_PANGO) from error
    module: ModuleType = weasyprint
    return module
