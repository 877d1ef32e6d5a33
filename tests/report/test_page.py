"""report.html, in a real browser."""

import re
import shutil

import pytest

import secbench
from secbench.analysis.leads import leads_of
from secbench.report.page import html as page_module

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


@pytest.mark.programs
def test_the_table_sorts_and_filters(page, awkward):
    summary = awkward.summary
    assert column(page, 1) == list(summary["algorithm_variant"])
    for ascending in (True, False):
        page.get_by_role("button", name="Competitive ratio").click()
        expected = summary.sort_values("competitive_ratio", ascending=ascending, kind="stable")
        assert column(page, 1) == list(expected["algorithm_variant"])
        assert column(page, 8)[-1] in ("failed", "skipped", "no optimum")
    page.get_by_role("button", name="Instance").click()
    assert column(page, 3)[12:24] == ["<b>"] * 12
    page.fill("#filter", "ZOE claws=5")
    assert column(page, 1) == ["Zoë 東京"]
    assert page.inner_text("#shown") == "1 of 60 rows"
    page.fill("#filter", "skipped")
    assert column(page, 1) == ["virtual"] * 3


@pytest.mark.programs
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
    hidden = "[...document.querySelectorAll('.wide')].map(box => box.scrollWidth - box.clientWidth)"
    assert set(page.evaluate(hidden)) == {0}
    page.fill("#filter", "skipped")
    assert column(page, 1) == ["virtual"] * 3


def words_of(results):
    html = page_module.page_of(results, results.worst, leads_of(results), [])
    return " ".join(re.sub("<.*?>", " ", html[html.index("<main>") :]).split())


def test_the_page_opens_with_the_worst_case_and_not_with_who_wins_most_often():
    instances = [{"generator": "free", "n": [5, 6]}, {"generator": "hat", "claws": 40}]
    text = words_of(secbench.evaluate(["first-fit", "dynamic-thinning"], instances, trials=2000))
    opening, rest = text.split("Each instance", 1)
    assert "same 3 instances, dynamic-thinning has the best measured worst case: 0.3" in opening
    assert "Next is first-fit" in opening and "only a bound" in opening
    assert re.search(r"1\. dynamic-thinning .* 2\. first-fit 0\.[01].* on hat", opening)
    assert "No guarantee is refuted, in 3 cells" in opening
    assert re.search(r"free \(n=5\) n = 5, rank 5 first-fit 1\.0.*? ahead of dynamic-thin", rest)
    assert re.search(r"hat n = 81, rank 41 dynamic-thinning \S+ ± \S+ ahead of first-fit by", rest)


def test_the_opening_admits_a_close_call():
    twins = ["singla", {"name": "singla", "label": "twin"}]
    text = words_of(secbench.evaluate(twins, {"generator": "free", "n": [2, 3]}, trials=100))
    assert "overlaps that of twin , so more trials may change the order" in text


def test_a_capped_table_keeps_the_refuted_and_failed_cells(awkward, monkeypatch):
    monkeypatch.setattr(page_module, "_MOST_CELLS", 10)
    html = page_module.page_of(awkward, awkward.worst, [], [])
    assert (html.count('<tr class="refuted">'), html.count('<tr class="error">')) == (4, 5)
    assert "Shows 10 of 60 cells" in html
