"""The page's downloads in Firefox. Playwright cannot drive Debian's build, so Mozilla's own client does."""

import json
import shutil
import socket

import networkx as nx
import pytest

import irregulator as ir

marionette = pytest.importorskip("marionette_driver.marionette")
FIREFOX = shutil.which("firefox-esr")
pytestmark = pytest.mark.skipif(not FIREFOX, reason="needs Firefox, which is not installed")


class Tab:
    def __init__(self, browser, server, folder):
        self.browser, self._server, self._folder = browser, server, folder

    def shown(self, name):
        element = self.browser.find_element("id", name)
        self._server.until(element.is_displayed)
        return element

    def solve(self, name):
        self.shown("name").clear()
        self.shown("name").send_keys(name)
        self.shown("solve").click()
        self._server.until(lambda: self.browser.title.startswith(f"{name} · I"))

    def downloaded(self, kind, name):
        self.shown(f"get-{kind}").click()
        file = self._folder / name
        # Firefox holds the name with an empty file until the download is whole.
        return self._server.until(lambda: file.exists() and file.read_bytes())


@pytest.fixture
def tab(server, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        port = listener.getsockname()[1]
    preferences = {
        "browser.download.folderList": 2,
        "browser.download.dir": str(tmp_path),
        "browser.download.alwaysOpenPanel": False,
        "network.proxy.type": 0,
    }
    places = {"workspace": str(tmp_path), "gecko_log": str(tmp_path / "log")}
    browser = marionette.Marionette(port=port, bin=FIREFOX, headless=True, prefs=preferences, **places)
    try:
        browser.start_session()
        browser.navigate(server.url)
        yield Tab(browser, server, tmp_path)
    finally:
        browser.instance.close(clean=True)


def test_all_of_a_formula_and_of_a_graph_can_be_downloaded(tab):
    tab.solve("petersen:n,3")
    assert ir.check("petersen:n,3", tab.downloaded("certificate", "petersen-n-3.cert")).period == 5
    assert json.loads(tab.downloaded("answer", "petersen-n-3-formula.json"))["step"] == 3
    assert b"\\begin{cases}" in tab.downloaded("latex", "petersen-n-3.tex")
    tab.solve("petersen")
    tab.browser.refresh()
    assert tab.shown("name").get_property("value") == "petersen"
    G = nx.petersen_graph()
    assert ir.check(G, tab.downloaded("certificate", "petersen.cert")).lower_bound == 3
    assert ir.verify(G, ir.Result.model_validate_json(tab.downloaded("answer", "petersen-answer.json"))).valid
    assert tab.downloaded("svg", "petersen.svg").startswith(b"<svg")
    assert b"tikzpicture" in tab.downloaded("tikz", "petersen.tikz")
    assert tab.downloaded("pdf", "petersen.pdf").startswith(b"%PDF")
