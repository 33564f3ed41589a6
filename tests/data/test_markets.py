import hashlib
import importlib
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pandas as pd
import pytest

from helpers import needs_downloads, price_file, simulated
from tailbook import InputError, load
from tailbook.data import fetch

catalogue = importlib.import_module("tailbook.data.catalogue")


def test_the_readers_copy_comes_first(data_folder):
    assert load("msft").source == "bundled"
    data_folder.mkdir()
    price_file(data_folder / "msft.csv", simulated())
    market = load("msft")
    assert (market.match, market.source) == ("original", "supplied by the reader")
    np.testing.assert_allclose(market.losses, simulated()[1:], atol=1e-12)


@pytest.mark.parametrize(
    ("name", "advice"), [("dax", "data fetch"), ("lux", "lux.csv"), ("sp50", "sp500")]
)
def test_an_absent_series_says_how_to_get_it(name, advice):
    with pytest.raises(InputError, match=advice):
        load(name)


@needs_downloads
def test_every_catalogue_row_reproduces_its_count_and_deviation(downloads):
    for name, entry in catalogue.catalogue().iterrows():
        returns = np.log(load(name).prices["2001":"2005"]).diff().dropna()
        assert len(returns) == entry["returns_2001_2005"], name
        assert returns.std() == pytest.approx(entry["sd_2001_2005"], abs=1e-8), name


@pytest.fixture
def server(monkeypatch):
    files, asked = {f"/{name}": name.encode() * 1000 for name in "abc"}, []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_response(200 if self.path in files else 503)
            self.end_headers()
            self.wfile.write(files.get(self.path, b""))

        def log_message(self, *arguments):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as http:
        threading.Thread(target=http.serve_forever, daemon=True).start()
        rows = {
            path[1:]: (
                path[1:],
                path,
                "Provider",
                f"http://127.0.0.1:{http.server_port}{path}",
                hashlib.sha256(body).hexdigest(),
            )
            for path, body in files.items()
        }
        table = pd.DataFrame(rows, ["file", "title", "provider", "url", "sha256"]).T
        monkeypatch.setattr(catalogue, "catalogue", lambda: table)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield files, asked
        http.shutdown()


def test_fetch_checks_sums_and_resumes(server, data_folder):
    (files, asked), lines = server, []
    whole = dict(files)
    files["/a"] = files["/a"][:10]
    del files["/b"]
    with pytest.raises(InputError, match="2 of 3"):
        fetch(report=lines.append)
    assert [path.name for path in data_folder.iterdir()] == ["c"]
    assert "checksum" in lines[1] and all("Provider" in line for line in lines[1:])
    files |= whole
    asked.clear()
    fetch(report=lines.append)
    assert asked == ["/a", "/b"]
    (data_folder / "c").write_bytes(b"damaged")
    fetch(["c"], lines.append)
    assert {f"/{path.name}": path.read_bytes() for path in data_folder.iterdir()} == whole
