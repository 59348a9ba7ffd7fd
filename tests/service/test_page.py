"""The page, in a real browser."""

import io
import json
import re
import shutil
import threading
from contextlib import contextmanager
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path

import networkx as nx
import openpyxl
import pytest
from playwright.sync_api import expect, sync_playwright

import irregulator as ir

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="the page's tests need Chromium, which is not installed")
HOSTILE = "<img src=x onerror=alert(1)>"
FRIENDS, CYCLE = "Person,Friend\nAnn,Bo\nBo,Cy\n", "1 2\n2 3\n3 4\n4 5\n5 1\n"
BOUNDS = re.compile(r"\d+ ≤ I ≤ \d+")
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=["--no-proxy-server"])


@pytest.fixture
def page(browser, server):
    """Any dialog, error of a script, breach of the policy or request to another address fails the test."""
    with browser.new_context() as context:
        page, faults = context.new_page(), []
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("pageerror", faults.append)
        page.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
        page.on("request", lambda sent: "//127.0.0.1:" in sent.url or faults.append(sent.url))
        page.goto(server.url)
        yield page
        assert faults == []


@pytest.fixture
def text_only(page):
    """Do without certificates and pictures, each of which costs the server a process."""
    page.route("**/picture?*", lambda route: route.abort())
    page.get_by_label("Write a certificate").uncheck()


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def solve(page, name):
    page.get_by_label("By name").check()
    page.get_by_label("Name, such as").fill(name)
    button(page, "Solve").click()


def paste(page, text):
    page.get_by_label("Paste", exact=True).check()
    page.get_by_label("Edges, a matrix").fill(text)
    button(page, "Solve").click()


def upload(page, name, content):
    page.get_by_label("Upload").check()
    page.get_by_label("A file in any").set_input_files({"name": name, "mimeType": "", "buffer": content})
    button(page, "Solve").click()


def answers(page, heading):
    expect(page.locator("#heading")).to_have_text(heading)
    expect(page.locator("#heading")).to_be_visible()


def refuses(page, field, words):
    expect(page.locator(f"#{field} + #error")).to_contain_text(words)
    expect(page.locator("#error")).to_be_visible()
    assert not re.search("--|/v1|`|Field required", page.locator("#error").inner_text())


def downloaded(page, kind, name):
    with page.expect_download() as download:
        button(page, kind).click()
    assert download.value.suggested_filename == name
    return Path(download.value.path()).read_bytes()


@contextmanager
def held(page, address):
    """Keep back the page's requests to this address, and give the list of them."""
    routes = []
    page.route(address, lambda route: routes.append(route))
    yield routes
    for route in routes:
        route.continue_()
    page.unroute(address)


def test_a_named_graph_is_solved_by_keyboard_and_all_of_it_can_be_downloaded(page):
    for key in ("Tab", "Tab", "Enter"):
        page.keyboard.press(key)
    expect(page.get_by_role("heading", name="petersen I = 3")).to_be_focused()
    expect(page.get_by_text("Read as a named graph: 10 vertices, 15 edges.")).to_be_visible()
    page.reload()
    expect(page.get_by_role("img")).to_be_visible()
    G, answer = nx.petersen_graph(), downloaded(page, "Answer", "petersen-answer.json")
    assert ir.verify(G, ir.Result.model_validate_json(answer)).valid
    assert ir.check(G, downloaded(page, "Certificate", "petersen.cert")).lower_bound == 3
    assert downloaded(page, "SVG", "petersen.svg").startswith(b"<svg")
    assert downloaded(page, "PDF", "petersen.pdf").startswith(b"%PDF")
    assert b"tikzpicture" in downloaded(page, "TikZ", "petersen.tikz")


def test_a_name_with_n_gives_its_theorem_and_its_certificate(page):
    solve(page, "petersen:n,3")
    answers(page, "petersen:n,3 I(n + 5) = I(n) + 3 for n ≥ 8")
    expect(page.locator("#theorem")).to_contain_text("I(G_n) = ceil((3n + 12)/5)")
    assert ir.check("petersen:n,3", downloaded(page, "Certificate", "petersen-n-3.cert")).period == 5
    assert json.loads(downloaded(page, "Answer", "petersen-n-3-formula.json"))["exceptions"] == {"7": 6}
    assert b"\\begin{cases}" in downloaded(page, "LaTeX", "petersen-n-3.tex")
    assert b"Pattern: " in downloaded(page, "SVG", "petersen-n-3.svg")
    expect(page.get_by_role("img")).to_be_visible()


@pytest.mark.usefixtures("text_only")
def test_a_choice_of_how_to_read_belongs_to_one_input(page):
    upload(page, f"{HOSTILE}.csv", FRIENDS.encode())
    refuses(page, "file", f"{HOSTILE}.csv, line 1: 'Person Friend' may be a header")
    button(page, "Read as the rows below it: 3 vertices, 2 edges").click()
    answers(page, f"{HOSTILE}.csv I = 0")
    expect(page.locator("#read")).to_contain_text("(first row is a header): 3 vertices, 2 edges")
    expect(page.get_by_text("Your choice: first row is a header")).to_be_visible()
    expect(page.locator("#error")).to_be_hidden()
    page.get_by_text("How to read it").click()
    page.get_by_label("Columns").fill("2,3")
    paste(page, FRIENDS)
    button(page, "Read as the rows below it: 3 vertices, 2 edges").click()
    answers(page, "pasted text 1 I = 0")
    paste(page, CYCLE)
    answers(page, "pasted text 2 I = 3")
    expect(page.locator("#read")).to_contain_text("with no header: 5 vertices, 5 edges.")
    page.go_back()
    expect(page.get_by_label("Edges, a matrix")).to_have_value(FRIENDS)
    expect(page.get_by_label("First row")).to_have_value("true")


@pytest.mark.usefixtures("text_only")
def test_an_answer_names_its_graph_and_the_form_follows_the_job(page):
    name = page.get_by_label("Name, such as")
    for graph, size in ("petersen", 3), ("K3", 1):
        solve(page, graph)
        answers(page, f"{graph} I = {size}")
    page.go_back()
    answers(page, "petersen I = 3")
    expect(name).to_have_value("petersen")
    expect(page).to_have_title("petersen · I = 3 · irregulator")
    page.go_forward()
    for _ in ("a reload", "a bookmark in a tab that knows nothing"):
        page.reload()
        answers(page, "K3 I = 1")
        expect(name).to_have_value("K3")
        page.add_init_script("sessionStorage.clear()")
    name.fill("peterson")
    expect(page.locator("#job")).to_be_hidden()
    button(page, "Solve").click()
    refuses(page, "name", "did you mean petersen")
    expect(page.locator("#job")).to_be_hidden()
    expect(page).to_have_title("irregulator")


@pytest.mark.usefixtures("text_only")
def test_a_late_reply_is_not_shown_beside_a_later_graph(page):
    with held(page, "**/v1/jobs"), page.expect_request("**/v1/jobs"):
        solve(page, "K3")
        page.get_by_label("Name, such as").fill("K5")
    expect(page.locator("#jobs")).to_contain_text("K3I = 1 · Proved")
    expect(page.locator("#job")).to_be_hidden()


def test_after_a_restart_the_page_says_so_and_keeps_the_last_answer(page, start_server, hard):
    with start_server("--workers", 1) as first:
        page.goto(first.url)
        paste(page, json.dumps(hard))
        expect(page.locator("#verdict")).to_have_text(BOUNDS)
        expect(page.locator("#kept")).to_contain_text(
            "up to 1 hour after it ends, and forgets it at a restart"
        )
    expect(page.get_by_role("status")).to_contain_text("lost touch")
    with start_server("--port", first.url.rpartition(":")[2]):
        expect(page.get_by_role("status")).to_contain_text("no longer has this job")
        page.reload()
        expect(page.get_by_role("status")).to_contain_text("last answer that the page received")
        assert not re.search("Searching|Trying again|bookmark|Stop", page.locator("main").inner_text())
        answer = downloaded(page, "Answer", "pasted-text-1-answer.json")
        assert ir.verify(hard, ir.Result.model_validate_json(answer)).valid


@pytest.mark.usefixtures("text_only")
def test_one_of_several_graphs_or_sheets_is_picked(page):
    upload(page, "complete.g6", b"".join(nx.to_graph6_bytes(nx.complete_graph(n)) for n in range(2, 9)))
    refuses(page, "file", "holds several graphs. Pick one.")
    button(page, "Read as graph 3: 4 vertices, 6 edges").click()
    answers(page, "complete.g6, graph 3 I = 3")
    page.get_by_label("The graph, by its number").fill("7")
    button(page, "Solve").click()
    answers(page, "complete.g6, graph 7 I = 9")
    book = openpyxl.Workbook()
    for title, G in {"path": nx.path_graph(4), "cycle": nx.cycle_graph(5)}.items():
        sheet = book.create_sheet(title)
        for row in [("source", "target"), *G.edges]:
            sheet.append(row)
    book.save(content := io.BytesIO())
    upload(page, "book.xlsx", content.getvalue())
    button(page, "Read as the graph in 'cycle': 5 vertices, 5 edges").click()
    answers(page, "book.xlsx, sheet cycle I = 3")
    page.get_by_role("link", name="complete.g6, graph 3").click()
    assert page.locator("#file").evaluate("field => field.files[0].name") == "complete.g6"


def test_the_tab_lists_its_jobs_and_a_waiting_one_says_what_for(page, hard):
    page.set_viewport_size({"width": 340, "height": 700})
    page.get_by_label("Time limit").fill("400")
    for _ in range(2):
        paste(page, json.dumps(hard))
        expect(page.locator("#job:visible #verdict")).to_have_text(BOUNDS)
    solve(page, "petersen")
    expect(page.get_by_role("status")).to_contain_text("runs 2 at a time. This tab has 2 running")
    page.reload()
    button(page, "Stop pasted text 1").click()
    answers(page, "petersen I = 3")
    page.get_by_role("link", name="pasted text 2").click()
    button(page, "Stop").click()
    expect(page.get_by_role("status")).to_contain_text("Stopped before a proof")
    expect(button(page, "Certificate")).to_be_hidden()
    assert page.locator("html").evaluate("root => root.scrollWidth <= root.clientWidth")


def test_a_large_picture_has_one_panel_and_zoom_and_names_no_flag(page):
    page.get_by_label("Write a certificate").uncheck()
    solve(page, "P450")
    picture = page.get_by_role("img")
    expect(picture).to_be_visible()
    width = picture.bounding_box()["width"]
    button(page, "Zoom in").click()
    assert picture.bounding_box()["width"] == pytest.approx(1.5 * width, abs=2)
    button(page, "Fit").click()
    assert picture.bounding_box()["width"] == width
    expect(page.get_by_label("Show more vertices")).to_be_visible()
    page.get_by_label("Before").check()
    svg = downloaded(page, "SVG", "P450.svg").decode()
    assert "Before: " in svg and "After: " not in svg and "80 of 450" in svg and "max" not in svg


@pytest.mark.usefixtures("text_only")
def test_a_refusal_is_in_the_pages_words_and_beside_its_field(page):
    upload(page, "large.txt", b"1 2\n" * 20_000)
    refuses(page, "file", "This file has 0.08 MB, and the server takes files below 0.075 MB.")
    upload(page, "small.txt", CYCLE.encode())
    answers(page, "small.txt I = 3")
    page.get_by_text("How to read it").click()
    for field, wrong, right, words in [
        ("columns", "2", "", "Give two columns"),
        ("columns", "2,2", "", "two different columns"),
        ("encoding", "klingon", "", "unknown encoding 'klingon'; name another here"),
        ("seconds", "1000000", "60", "This server allows 400 seconds at most."),
    ]:
        page.locator(f"#{field}").fill(wrong)
        button(page, "Solve").click()
        refuses(page, field, words)
        page.locator(f"#{field}").fill(right)


def test_labels_stay_text_and_a_download_shows_its_work_and_tells_of_a_missing_font(page):
    label = f"{HOSTILE}, \U00018b00"  # Hardly a font has the Khitan small script.
    paste(page, json.dumps([[label, 2**60 + 1]]))
    expect(page.locator("#edges bdi")).to_have_text([label, str(2**60 + 1)])
    expect(page.get_by_role("img")).to_have_count(1)
    page.route("**/picture?format=svg*", lambda route: route.abort(), times=1)
    button(page, "SVG").click()
    expect(page.locator("#outcome")).to_have_text("The server does not answer.")
    assert b"&lt;img src=x" in downloaded(page, "SVG", "pasted-text-1.svg")
    expect(page.locator("#outcome")).to_be_hidden()
    with held(page, "**/picture?format=pdf*") as requests:
        page.locator("#get-pdf").dblclick()
        expect(page.locator("#get-pdf")).to_be_disabled()
        page.locator("#get-pdf").click(force=True)
        assert len(requests) == 1
    expect(page.locator("#outcome")).to_contain_text("no installed font")
    expect(button(page, "PDF")).to_be_enabled()


def test_a_page_of_another_site_can_neither_start_nor_read_a_job(page, server, tmp_path):
    job, attempt = (
        server.submit(edges=[[1, 2]]),
        "([url, how]) => fetch(url, how).then(r => r.text(), () => '')",
    )
    with HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)) as other:
        threading.Thread(target=other.serve_forever, daemon=True).start()
        page.goto(f"http://127.0.0.1:{other.server_port}/")
        before, post = server.log.read_text().count("accepted"), {"method": "POST", "body": '{"name": "K3"}'}
        assert page.evaluate(attempt, [server.url + job, {}]) == ""
        for how in ({"mode": "no-cors"}, {"headers": {"Content-Type": "application/json"}}):
            assert page.evaluate(attempt, [f"{server.url}/v1/jobs", post | how]) == ""
        other.shutdown()
    server.until(lambda: "OPTIONS" in server.log.read_text())
    assert server.log.read_text().count("accepted") == before


def test_the_page_asks_for_the_token_and_tells_of_a_job_that_is_gone(page, start_server):
    with start_server(token="open-sesame") as server:
        page.goto(f"{server.url}/#job={'0' * 32}")
        page.get_by_label("access token").fill("open-sesame")
        page.keyboard.press("Enter")
        expect(page.get_by_role("status")).to_contain_text("no longer has this job")
