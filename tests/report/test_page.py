"""report.html, in a real browser."""

import re
import shutil

import pytest

import secbench
from secbench.report.page import html as page_module
from secbench.report.page.leads import standings

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


@pytest.fixture
def page(awkward, tmp_path):
    """Open a lone copy of the report. At the end, it must have asked for nothing else."""
    api = pytest.importorskip("playwright.sync_api", reason="needs the playwright package")
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("needs chromium on PATH")
    shutil.copy(awkward.folder / "report.html", tmp_path)
    address = (tmp_path / "report.html").as_uri()
    requests, complaints = [], []
    with api.sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=QUIET)
        page = browser.new_page()
        page.on("request", lambda request: requests.append(request.url))
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda complaint: complaints.append(str(complaint)))
        page.goto(address)
        yield page
        browser.close()
    assert [url for url in requests if not url.startswith("data:")] == [address]
    assert complaints == []


def column(page, number):
    return page.locator(f"#results tbody tr:visible td:nth-child({number})").all_inner_texts()


def test_the_table_sorts_and_filters(page, awkward):
    summary = awkward.summary
    assert column(page, 1) == list(summary["algorithm_variant"])
    for ascending in (True, False):
        page.get_by_role("button", name="Competitive ratio").click()
        expected = summary.sort_values("competitive_ratio", ascending=ascending, kind="stable")
        assert column(page, 1) == list(expected["algorithm_variant"])
        assert column(page, 6)[-1] in ("failed", "skipped", "no optimum")
    page.get_by_role("button", name="Instance").click()
    assert column(page, 3)[12:24] == ["<b>"] * 12
    page.fill("#filter", "ZOE claws=5")
    assert column(page, 1) == ["Zoë 東京"]
    assert page.inner_text("#shown") == "1 of 60 rows"
    page.fill("#filter", "skipped")
    assert column(page, 1) == ["virtual"] * 3


def test_the_page_starts_with_the_finding_and_keeps_text_as_text(page):
    finding = page.inner_text("main > section:first-child")
    assert finding.index("refuted in 4 cells") < finding.index("5 cells failed")
    assert "RuntimeError: <script>alert(1)</script>" in finding
    assert "do not all see the same things" in finding
    grid = page.inner_text("#grid")
    assert "Read <all> 12 rows." in grid and "drawn: uniform" in grid and "weights + rank" in grid
    assert "secbench run" in page.inner_text("#reproduce")
    assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 3
    assert not re.search("proved|verified", page.inner_text("body"))
    page.set_viewport_size({"width": 375, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 375


def test_the_finding_names_who_leads_where():
    instances = [{"generator": "free", "n": 5}, {"generator": "hat", "claws": 40}]
    results = secbench.evaluate(["first-fit", "dynamic-thinning"], instances, trials=2000)
    html = page_module.page_of(results, standings(results), [])
    text = " ".join(re.sub("<.*?>", " ", html).split())
    assert "first-fit leads on 1 of 2 instances, dynamic-thinning on 1." in text
    assert re.search(r"hat dynamic-thinning ordinal \S+ ± \S+ ahead of first-fit by", text)
    assert "No guarantee is refuted, in 2 cells" in text


def test_a_capped_table_keeps_the_refuted_and_failed_cells(awkward, monkeypatch):
    monkeypatch.setattr(page_module, "_MOST_CELLS", 10)
    html = page_module.page_of(awkward, [], [])
    assert (html.count('<tr class="refuted">'), html.count('<tr class="error">')) == (4, 5)
    assert "Shows 10 of 60 cells" in html
