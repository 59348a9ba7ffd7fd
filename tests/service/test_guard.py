import http.client
import json
import re
import urllib.error
import urllib.request

import pytest

JSON = {"content-type": "application/json"}
BODY = json.dumps({"edges": [[1, 2]]}).encode()


@pytest.mark.parametrize("chunked", [False, True])
@pytest.mark.parametrize(("length", "status"), [(100_000, 200), (100_001, 413)])
def test_the_body_cap_is_exact(server, chunked, length, status):
    body = BODY.ljust(length)
    content = (body[i : i + 7000] for i in range(0, length, 7000)) if chunked else body
    reply = server.client.post("/v1/solve", content=content, headers=JSON)
    assert ("transfer-encoding" in reply.request.headers) == chunked
    assert reply.status_code == status


@pytest.mark.parametrize(
    ("header", "beginning"),
    [
        (("Content-Length", str(10**12)), b""),
        (("Transfer-Encoding", "chunked"), b"fffff\r\n" + b" " * 100_001),
    ],
    ids=["declared", "chunked"],
)
def test_413_comes_before_the_body_ends(server, header, beginning):
    connection = http.client.HTTPConnection(server.url.removeprefix("http://"), timeout=60)
    connection.putrequest("POST", "/v1/solve")
    connection.putheader(*header)
    connection.endheaders(beginning)
    reply = connection.getresponse()
    assert reply.status == 413
    assert b"100,000 bytes" in reply.read()
    connection.close()


def test_a_client_that_sends_everything_first_still_sees_the_413(server):
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with pytest.raises(urllib.error.HTTPError, match="413"):
        opener.open(urllib.request.Request(f"{server.url}/v1/solve", b" " * 20_000_000, JSON))


def test_only_json_is_taken(server):
    reply = server.client.post("/v1/solve", content=BODY, headers={"content-type": "text/plain"})
    assert reply.status_code == 415
    assert "application/json" in reply.json()["detail"]


@pytest.mark.parametrize(("host", "status"), [("localhost:1", 200), ("[::1]:1", 200), ("site.invalid", 403)])
def test_without_a_token_the_host_header_must_be_loopback(server, host, status):
    assert server.client.post("/v1/solve", content=BODY, headers=JSON | {"host": host}).status_code == status


def test_a_foreign_origin_is_refused(server):
    def status(origin, **more):
        return server.client.post(
            "/v1/solve", content=BODY, headers=JSON | {"origin": origin} | more
        ).status_code

    assert status(server.url) == status("https://proxy.invalid", **{"sec-fetch-site": "same-origin"}) == 200
    for origin in ("http://site.invalid", "null", "http://127.0.0.1:1", f"{server.url}.site.invalid"):
        assert status(origin) == 403


@pytest.mark.parametrize("source", ["environment", "file"])
def test_the_token_is_required_once_set(start_server, tmp_path, source):
    (tmp_path / "token").write_text("open-sesame\n")
    flags, token = (["--token-file", tmp_path / "token"], "old") if source == "file" else ([], "open-sesame")
    with start_server(*flags, token=token) as server:
        for value in (b"Bearer", b"Bearer old", b"Bearer open-sesam", b"Basic open-sesame", b"Bearer \xe9"):
            reply = server.client.post("/v1/solve", content=BODY, headers=JSON | {"authorization": value})
            assert (reply.status_code, reply.headers["www-authenticate"]) == (401, "Bearer")
        assert server.get("/v1/jobs/any").status_code == server.delete("/v1/jobs/any").status_code == 401
        assert server.get("/health").status_code == server.client.head("/health").status_code == 200
        links = re.findall(r'(?:src|href)="([^"]+)"', server.get("/docs").text)
        assert len(links) == 3 and all(link.startswith("/docs/") for link in links)
        assert all(server.get(link).status_code == 200 for link in links)
        assert "HTTPBearer" in server.get("/openapi.json").json()["components"]["securitySchemes"]
        server.client.headers.update({"authorization": "Bearer open-sesame", "host": "site.invalid"})
        assert server.get("/v1/names", headers={"origin": "http://site.invalid:8080"}).status_code == 200
        assert server.get("/v1/names", headers={"origin": "http://other.invalid"}).status_code == 403
        assert server.post("/v1/solve", edges=[[1, 2]]).json()["size"] == 1
        assert "open-sesame" not in server.log.read_text()
