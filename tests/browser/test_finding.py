"""Find a place, in the dashboard. Addresses go to a mock on this machine."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import pytest
from playwright.sync_api import expect

from fairdistrict import compare
from fairdistrict.errors import InputError
from fairdistrict.ui.geocoder import Geocoder, chosen_geocoder
from tests.browser.driver import Visitor, changed, dashboard_server, share_of
from tests.samples import km

PIN = "#0077bb"
STATE_HOUSE = {"display_name": "<img src=x> 82 Smith Street", "lon": "-71.4150", "lat": "41.8309"}
ANSWERS = {
    "82 Smith St": [STATE_HOUSE],
    "Main St": [STATE_HOUSE, {"display_name": "Main Street, Westerly", "lon": "-71.8300", "lat": "41.3750"}],
    "garbled": ["no place"],
}


class Nominatim(BaseHTTPRequestHandler):
    def do_GET(self):
        query = dict(parse_qsl(urlsplit(self.path).query))
        self.server.asked.append(query | {"path": urlsplit(self.path).path, "client": self.headers["User-Agent"]})
        if query["q"] == "busy":
            return self.send_error(503)
        self.send_response(200)
        self.send_header("Content-Type", "application/json")
        self.end_headers()
        self.wfile.write(json.dumps(ANSWERS.get(query["q"], [])).encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def nominatim():
    server = ThreadingHTTPServer(("127.0.0.1", 0), Nominatim)
    server.asked, server.url = [], f"http://127.0.0.1:{server.server_port}"
    threading.Thread(target=server.serve_forever, kwargs={"poll_interval": 0.02}, daemon=True).start()
    yield server
    server.shutdown()
    server.server_close()


@pytest.fixture(scope="module")
def rhode_island():
    return compare("zip:ri", 4).units.set_index("id")


def nearest(units, lon, lat):
    inhabited = units[units.population > 0]
    return inhabited.index[km(inhabited.lon, inhabited.lat, lon, lat).argmin()]


def status(visitor):
    return visitor.page.locator(".fd-status")


def test_a_place_is_found_by_name_id_coordinates_or_location_and_is_picked(visit, rhode_island):
    visitor = visit("?data=zip:ri&k=4")
    whole = visitor.pixels(1)
    visitor.type("Find a place", "02881")
    unit = rhode_island.loc["02881"]
    assert status(visitor).inner_text() == (
        f"Washington County · 02881: {unit.population:,.0f} people · "
        f"Classic: District {unit.classic:.0f} · Fair (example): District {unit.fair:.0f}"
    )
    assert visitor.query["here"] == "02881"
    assert share_of(whole, PIN) == 0 < share_of(visitor.pixels(1), PIN)

    assert visitor.type("Find a place", "41.8309, -71.415").query["here"] == nearest(rhode_island, -71.415, 41.8309)
    picked = visitor.query["here"]
    assert visitor.type("Find a place", "48.85 2.35").query["here"] == picked
    assert "is outside this map" in status(visitor).inner_text()

    visitor.context.grant_permissions(["geolocation"])
    visitor.context.set_geolocation({"longitude": -71.3, "latitude": 41.5, "accuracy": 30})
    visitor.press("Use my location")
    expect(status(visitor)).to_contain_text("good to about 30 m")
    assert visitor.settle().query["here"] == nearest(rhode_island, -71.3, 41.5)

    visitor.go("Neighborhoods")
    whole = visitor.pixels(1)
    assert visitor.type("Find a place", "bristol co").query["community"] == "Bristol County"
    assert changed(whole, visitor.pixels(1)) > 0.3


def test_a_new_server_opens_a_deep_link_and_asks_its_geocoder_only_on_the_button(browser, nominatim, rhode_island):
    with dashboard_server(FAIRDISTRICT_GEOCODER=nominatim.url) as (address, _):
        visitor = Visitor(browser, address).open("neighborhoods?data=zip:ri&k=4&overlay=here")
        assert "counties for certain" in visitor.lead
        assert "close neighbors" in visitor.go("Compare").lead

        visitor.type("Find a place", "82 Smith St")
        assert nominatim.asked == []
        visitor.press("Look up this address with 127.0.0.1")
        expect(status(visitor)).to_contain_text("<img src=x> 82 Smith Street: Providence County")
        expect(status(visitor)).to_contain_text("© OpenStreetMap contributors")
        assert visitor.settle().query["here"] == nearest(rhode_island, -71.415, 41.8309)
        assert not visitor.page.locator(".fd-finder img").count()

        visitor.type("Find a place", "Main St").press("Look up this address").press("Main Street, Westerly")
        assert visitor.query["here"] == nearest(rhode_island, -71.83, 41.375)
        visitor.type("Find a place", "nowhere").press("Look up this address")
        expect(status(visitor)).to_contain_text("knows no such address")
        visitor.type("Find a place", "82 Smith St").press("Look up this address")
        expect(status(visitor)).to_contain_text("82 Smith Street")
        assert [question["q"] for question in nominatim.asked] == ["82 Smith St", "Main St", "nowhere"]
        visitor.context.close()


def test_the_geocoder_names_its_client_keeps_to_the_area_and_explains_failures(nominatim):
    geocoder = Geocoder(f"{nominatim.url}/geo/")
    assert geocoder.find("82 Smith St", (-72, 41, -71, 42)) == [(STATE_HOUSE["display_name"], -71.415, 41.8309)]
    question = nominatim.asked[0]
    assert (question["path"], question["bounded"]) == ("/geo/search", "1")
    assert [float(edge) for edge in question["viewbox"].split(",")] == [-72, 41, -71, 42]
    assert question["client"].startswith("FairDistrict/")
    for address in ("busy", "garbled"):
        with pytest.raises(InputError, match="No usable answer"):
            geocoder.find(address, (172, 50, 230, 72))
        assert "viewbox" not in nominatim.asked[-1]


@pytest.mark.parametrize(("setting", "name"), [("", None), (" ", None), ("localhost:8088/geo", "localhost")])
def test_the_host_chooses_the_geocoder_or_none(monkeypatch, setting, name):
    monkeypatch.setenv("FAIRDISTRICT_GEOCODER", setting)
    assert getattr(chosen_geocoder(), "name", None) == name
