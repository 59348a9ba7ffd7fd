"""The page, in a real browser."""

import json
import re
import shutil
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path

import networkx as nx
import pytest
from playwright.sync_api import expect, sync_playwright

import irregulator as ir

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="the page's tests need Chromium, which is not installed")
HOSTILE = "<img src=x onerror=alert(1)>"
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


def downloaded(page, name):
    with page.expect_download() as download:
        page.get_by_role("button", name=name, exact=True).click()
    return Path(download.value.path()).read_bytes()


def test_a_named_graph_is_solved_by_keyboard_and_all_of_it_can_be_downloaded(page):
    for key in ("Tab", "Tab", "Enter"):
        page.keyboard.press(key)
    expect(page.get_by_role("heading", name="I = 3")).to_be_focused()
    expect(page.get_by_text("Read as a named graph: 10 vertices, 15 edges.")).to_be_visible()
    expect(page.get_by_role("img")).to_be_visible()
    page.reload()
    G = nx.petersen_graph()
    assert ir.verify(G, ir.Result.model_validate_json(downloaded(page, "Answer"))).valid
    assert ir.check(G, downloaded(page, "Certificate")).lower_bound == 3
    assert downloaded(page, "SVG").startswith(b"<svg") and b"tikzpicture" in downloaded(page, "TikZ")


def test_a_hard_graph_shows_its_bounds_and_is_stopped(page, hard):
    page.set_viewport_size({"width": 340, "height": 700})
    page.get_by_label("Paste").check()
    page.get_by_label("Edges, a matrix").fill(json.dumps(hard))
    page.get_by_label("Time limit").fill("400")
    page.get_by_role("button", name="Solve").click()
    expect(page.locator("#verdict")).to_have_text(re.compile(r"\d+ ≤ I ≤ \d+"))
    page.get_by_role("button", name="Stop").click()
    expect(page.get_by_role("status")).to_contain_text("Stopped before a proof")
    expect(page.get_by_role("img")).to_be_visible()
    expect(page.get_by_role("button", name="Certificate")).to_be_hidden()
    assert page.locator("html").evaluate("root => root.scrollWidth <= root.clientWidth")


def test_a_bad_file_names_its_cause_and_a_button_answers_the_question(page):
    file = {"name": f"{HOSTILE}.csv", "mimeType": "text/csv", "buffer": b"Person,Friend\nAnn,Bo\nBo,Cy\n"}
    page.get_by_label("Upload").check()
    page.get_by_label("A file with one graph").set_input_files(file)
    page.get_by_role("button", name="Solve").click()
    expect(page.locator("#error")).to_contain_text(f"{HOSTILE}.csv, line 1: 'Person Friend' may be a header")
    page.get_by_role("button", name="Read as the rows below it: 3 vertices, 2 edges").click()
    expect(page.get_by_role("heading", name="I = 0")).to_be_visible()
    expect(page.locator("#error")).to_be_hidden()


def test_a_hostile_label_stays_text(page):
    page.get_by_label("Paste").check()
    page.get_by_label("Edges, a matrix").fill(json.dumps([[HOSTILE, 2**60 + 1]]))
    page.get_by_label("Write a certificate").uncheck()
    page.get_by_role("button", name="Solve").click()
    expect(page.locator("#edges")).to_have_text(f"({HOSTILE}, {2**60 + 1})")
    expect(page.get_by_role("img")).to_have_count(1)
    assert b"&lt;img src=x" in downloaded(page, "SVG")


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
        expect(page.locator("#job-error")).to_contain_text("no such job")
