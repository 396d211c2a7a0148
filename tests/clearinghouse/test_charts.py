import re
from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.template.loader import render_to_string
from hypothesis import given
from hypothesis import strategies as st

from clearinghouse.pages.charts import HEIGHT, Chart, Ink, Series

DAYS = [date(2025, 6, 16) + timedelta(offset) for offset in range(5)]


def drawn(*series, **options):
    return render_to_string(Chart.template, {"part": Chart("Rate", series, **options)})


def test_a_line_is_drawn_to_scale_and_breaks_at_a_missing_value():
    points = list(zip(DAYS, [0, 5, None, 10, 10], strict=True))
    [path] = re.findall(r'<path d="([^"]*)" fill="none"', drawn(Series("A", points)))
    assert path == "M0.00 200.0h0L25.00 100.0M75.00 0.0h0L100.00 0.0"


def test_a_chart_says_in_words_what_it_shows():
    line = Series("Calculated", [(DAYS[0], Decimal("0.05")), (DAYS[1], Decimal("0.0425"))])
    html = drawn(line, Series("Exceptions", [(DAYS[1], 0.06)], shape="dots"), percent=True)
    name = "Rate, 16 Jun 2025 to 17 Jun 2025. Calculated: from 4.25% to 5%, lastly 4.25%. Exceptions: 1 marked."
    assert f'role="img" aria-label="{name}"' in html


def test_a_chart_has_no_script_or_inline_style_and_its_labels_stay_text():
    html = drawn(*(Series('"><script>', [(DAYS[0], 1)], shape=shape) for shape in ("line", "dashes", "bars", "dots")))
    assert not re.search(r"<script|<style|\sstyle=", html)


def test_with_no_value_it_says_so():
    assert "No closes" in drawn(Series("A", [(DAYS[0], None)]), empty="No closes")


@given(
    st.dictionaries(st.dates(date(1900, 1, 1), date(2199, 1, 1)), st.decimals(-(10**15), 10**15, places=8), min_size=1)
)
def test_every_value_falls_within_a_few_labelled_levels_and_dates(points):
    layout = Chart("", [Series("A", sorted(points.items()), shape="dots")]).layout()
    assert 2 <= len(layout["levels"]) <= 7
    assert len(layout["dates"]) <= 4
    assert all(0 <= float(x) <= 100 for x, _ in layout["dates"])
    assert all(0 <= float(x) <= 100 and 0 <= float(y) <= HEIGHT for x, y, _ in layout["series"][0]["dots"])


@pytest.mark.parametrize("paper", ["#ffffff", "#111826"])
def test_every_ink_stands_out_on_the_light_page_and_the_dark(paper):
    def luminance(colour):
        shares = [int(colour[at : at + 2], 16) / 255 for at in (1, 3, 5)]
        linear = [share / 12.92 if share <= 0.04045 else ((share + 0.055) / 1.055) ** 2.4 for share in shares]
        return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2] + 0.05

    for ink in Ink:
        darker, lighter = sorted([luminance(ink), luminance(paper)])
        assert lighter / darker >= 3
