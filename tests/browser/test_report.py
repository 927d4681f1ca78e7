"""The residents' report, in Chromium. What it shows is checked against counts made here, and against the library."""

import base64
import hashlib
import io
import itertools
import json
import re
import zlib

import numpy as np
import pandas as pd
import pytest
from axe_playwright_python.sync_playwright import Axe
from PIL import Image
from playwright.sync_api import expect
from pypdf import PdfReader

from fairdistrict import compare, draw, show
from fairdistrict.present import canvas
from fairdistrict.present.colors import DISTRICTS, RAMPS, WATER
from fairdistrict.wording import estimate, percent
from tests.browser.driver import Visitor, changed, share_of
from tests.samples import HOSTILE_NAMES, grid_town, km, loaded, squares, town, upload

WEST, EAST = "</script><b>West</b>", "Peñasco {x}"
SEED, SOURCE = "04 11 <i>é</i>", "Friday’s <b>numbers</b>"
MAPS, STRUCK = 12, [3, 7]
IN_PLAY = [number for number in range(1, MAPS + 1) if number not in STRUCK]
WINNER = min(IN_PLAY, key=lambda number: hashlib.sha256(f"{number}:{SEED}".encode()).digest())
NO_WEBGL = """{
    const { getContext } = HTMLCanvasElement.prototype;
    HTMLCanvasElement.prototype.getContext = function (kind, ...rest) {
        return kind === "2d" ? getContext.call(this, kind, ...rest) : null;
    };
}"""


def grid():
    """Six columns of four squares. The first three columns are one neighborhood, and the others another."""
    return squares(6, 4).assign(
        neighborhood=[WEST] * 12 + [EAST] * 12, dem=range(10, 34), rep=25, black=[60] * 8 + [5] * 16, adults=80
    )


def maps():
    """Map n gives district 1 the first n + 5 squares, column by column. So maps 7 and up keep the west whole."""
    first = {str(number): np.where(np.arange(24) < number + 5, 1, 2) for number in range(1, MAPS + 1)}
    return pd.DataFrame({"id": grid().id, **first})


def slate_report(folder, **options):
    study = compare(loaded(grid()), slate=upload(maps(), "maps.csv"), strike=STRUCK, seed_source=SOURCE, **options)
    return saved(study, folder)


def saved(study, folder):
    study.save(folder, "html")
    return folder / "report.html"


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    return slate_report(tmp_path_factory.mktemp("result"), seed=SEED)


class Reader(Visitor):
    """Without WebGL a page opens several times as fast, and its words are the same."""

    def __init__(self, browser, has_webgl):
        super().__init__(browser, "")
        self.has_webgl = has_webgl
        # Plain HTTP has neither of these, and the page must not need them.
        self.page.add_init_script("delete Crypto.prototype.subtle; delete Navigator.prototype.geolocation")
        if not has_webgl:
            self.page.add_init_script(NO_WEBGL)

    def settle(self):
        if self.has_webgl:
            return super().settle()
        assert not [error for error in self.script_errors if "Failed to create WebGL context" not in error]
        return self

    def read(self, address):
        self.open(address)
        self.page.wait_for_function(
            "window.report?.map.panels.length && !document.querySelector('#badge:not([data-verdict])')"
        )
        return self

    def find(self, words):
        box = self.page.get_by_label("Find a place")
        box.fill(words)
        box.press("Enter")
        return self.settle()

    def show(self, overlay):
        self.page.get_by_label(overlay).check()
        return self.settle()

    def words(self, selector):
        return " ".join(" ".join(self.page.locator(selector).all_inner_texts()).split())

    def bars(self, selector):
        rows = self.page.locator(f"{selector} .bars li").all()
        return dict(row.locator("span").all_text_contents() for row in rows)

    def labels(self, side):
        return self.page.evaluate(f"report.map.panels[{side}].labels")

    def tooltip(self, side, across, down):
        box = self.map(side).bounding_box()
        self.map(side).hover(position={"x": box["width"] * across, "y": box["height"] * down})
        tooltip = self.map(side).locator(".fd-tooltip")
        expect(tooltip).to_be_visible()
        return tooltip.inner_text().splitlines()


@pytest.fixture(scope="module")
def readers(browser):
    """Two tabs serve every test, since a new one must compile its shaders again."""
    readers = {has_webgl: Reader(browser, has_webgl) for has_webgl in (True, False)}
    yield readers
    for reader in readers.values():
        reader.context.close()


@pytest.fixture
def read(readers):
    def open_report(path, width=1100, height=800, theme="light", maps=True):
        reader = readers[maps]
        reader.page.set_viewport_size({"width": width, "height": height})
        reader.page.emulate_media(color_scheme=theme, media="screen")
        return reader.read(path if isinstance(path, str) else path.as_uri())

    yield open_report
    blocked = [url for reader in readers.values() for url in reader.blocked]
    for reader in readers.values():
        reader.page.unroute_all()
        reader.page.goto("about:blank")
        reader.blocked.clear()
        reader.script_errors.clear()
    assert blocked == [], "A report asks no other host for anything."


def serious_findings(reader):
    """Of axe-core, with every table open."""
    reader.page.evaluate("document.querySelectorAll('details').forEach((details) => (details.open = true))")
    findings = Axe().run(reader.page).response["violations"]
    return {each["id"]: each["nodes"][0]["html"] for each in findings if each["impact"] in ("serious", "critical")}


def test_a_resident_finds_their_chances_and_opens_the_maps_behind_them(read, tmp_path):
    reader = read(slate_report(tmp_path, votes="dem,rep", group=["black/adults"]))
    assert "nothing has been drawn yet" in reader.words(".stage") and "one of 10 maps" in reader.words(".stage")
    assert "(example)" in reader.words("figcaption") and SOURCE in reader.words("#check")
    assert reader.words("#badge") == "✓ The maps match the fingerprint"
    assert not reader.page.get_by_text("Use my location").count()

    reader.find("b>west")
    assert f"{WEST} is whole in 5 of the 10 maps." in reader.words("#answer")
    assert "In the drawn map" not in reader.words("#answer")
    dots = [dot.get_attribute("aria-label").split(": ")[1] for dot in reader.page.locator(".dots button").all()]
    assert dots == ["Split"] * 2 + ["Struck"] + ["Split"] * 3 + ["Struck"] + ["Whole"] * 5

    # c1 is the tenth square, and in district 1 from map 5 on. Until then it is with the east.
    reader.find("c1")
    assert reader.bars("#details") == {WEST: "in 7 of the 10 maps", EAST: "in 3 of the 10 maps"}
    assert "100 people who are there in every map, and 2,300 more" in reader.words("#details")
    reader.press("Reset the view").press("Map 1: Split")
    assert reader.words("#in-map") == f"In map 1, this place is in District 2, and {WEST} is split."
    fixed, first = reader.pixels(0), reader.pixels(1)
    reader.press("Map 12: Whole")
    assert reader.words("#in-map") == f"In map 12, this place is in District 1, and {WEST} is whole."
    assert share_of(reader.pixels(1), DISTRICTS[0]) / share_of(first, DISTRICTS[0]) == pytest.approx(17 / 6, rel=0.1)
    assert changed(fixed, reader.pixels(0)) == 0

    lines = reader.show("From here").tooltip(1, 0.8, 0.9)
    assert (lines[0], lines[-1]) == (EAST, "Chance of being separated from the pinned place: in 7 of the 10 maps")

    assert "2 of the 12 maps were struck" in reader.words("#strikes")
    reader.page.get_by_text("Every map, with its scores").click()
    assert "Efficiency gap" in reader.words("#table-of-maps thead") and "black" in reader.words("#table-of-maps thead")
    reader.page.locator("#table-of-maps").get_by_role("button", name="Population spread").click()
    reader.page.locator("#table-of-maps tbody button").first.click()
    assert "Map 7 (struck)" in reader.settle().words("figcaption")
    assert not reader.page.locator("#answer h3 b, #details li b, #check p b, td b").count()


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_on_a_phone_the_result_is_checked_and_the_answer_is_in_sight(read, result, theme):
    reader = read(result, width=390, height=844, theme=theme)
    assert f"The result: map {WINNER} was drawn." in reader.words(".stage")
    assert f"The seed “{SEED}” draws map {WINNER}, as this page says." in reader.words("#findings")
    assert reader.words("#badge") == "✓ The maps and the draw check out" and reader.page.locator("#alarm").is_hidden()
    assert (
        reader.map(1).bounding_box()["y"] < 700
        and reader.map(1).bounding_box()["y"] < reader.map(0).bounding_box()["y"]
    )

    reader.find("penasco")
    assert reader.words("#answer h3") == EAST
    reader.find("50.005, 10.005")
    assert "Unit a0: 100 people" in reader.words("#answer")
    assert "In the drawn map, this place is in District 1." in reader.words("#answer")
    expect(reader.page.locator("#answer")).to_be_in_viewport(ratio=1)
    assert share_of(reader.show("Separation risk").pixels(0), RAMPS[theme][0]) > 0.05
    assert serious_findings(reader) == {}
    assert reader.page.evaluate("document.documentElement.scrollWidth") <= 390

    record = json.loads(result.with_name("summary.json").read_bytes())
    for pasted, verdict in (
        (f"seal_sha256: {record['seal_sha256'].upper()}", "✓ It is the same."),
        (record["base_sha256"], "does not cover the rules"),
        ("0" * 64, "not the same"),
    ):
        reader.page.locator("#announced").fill(pasted)
        assert verdict in reader.words("#comparison")


def with_one_unit_moved(page):
    """The page, with the first unit of map 2 put in the other district."""
    packed = json.loads(re.search(r"const PACKED = (.*);", page)[1])["lottery"]
    content = bytearray(zlib.decompress(base64.b64decode(packed)))
    offset = 4 + int.from_bytes(content[:4], "little")
    for name, (kind, length) in json.loads(content[4:offset])["arrays"].items():
        if name == "maps":
            content[offset + 24] ^= 1
        offset += length * np.dtype(kind).itemsize
    return page.replace(packed, base64.b64encode(zlib.compress(content)).decode())


OTHER = next(number for number in IN_PLAY if number != WINNER)
TAMPERINGS = {
    "a map": (with_one_unit_moved, "These maps do not match their recorded hashes: 2."),
    "the strikes": (lambda page: page.replace('"struck": [3, 7]', '"struck": [3]'), "not the one above"),
    "a limit": (lambda page: page.replace('"origin": "given"', '"origin": "searched"'), "not the one above"),
    "the seed": (lambda page: re.sub(r'("seed": "[^"]*)', r"\1 ", page), "[U+0020]”. Its plain form"),
    "the winner": (
        lambda page: page.replace(f'id="drawn">{WINNER}<', f'id="drawn">{OTHER}<'),
        f"draws map {WINNER}, but this page says map {OTHER}.",
    ),
    "the file": (lambda page: page.replace('"lottery": "', '"lottery": "AAAA'), "The file is damaged"),
}


@pytest.mark.parametrize("what", TAMPERINGS)
def test_a_changed_report_says_so_at_the_top(readers, result, tmp_path, what):
    change, words = TAMPERINGS[what]
    (path := tmp_path / "report.html").write_text(change(result.read_text("utf-8")), "utf-8")
    reader = readers[False]
    reader.page.goto(path.as_uri())
    expect(reader.page.locator("#alarm")).to_contain_text(words)
    expect(reader.page.get_by_text("Do not rely on this page")).to_be_in_viewport()
    assert reader.words("#badge").startswith("✗")


def test_a_pick_is_said_to_be_unverifiable_and_todays_map_stands_beside_it(read, tmp_path):
    today = upload(pd.DataFrame({"id": grid().id, "district": ["North", "South"] * 12}), "today.csv")
    reader = read(slate_report(tmp_path, pick=9, current=today), maps=False)
    assert "map 9 was drawn" in reader.words(".stage") and "the pick cannot be verified" in reader.words("#badge")
    assert "cannot be verified" in reader.words("#findings .unchecked")
    assert reader.words("figcaption").startswith("Today The map in force Map 9 (drawn)")
    assert "Today this place is in District South." in reader.find("a1").words("#answer")


def apart_in_page(reader, unit):
    """The chances behind the "From here" map, for every unit."""
    reader.find(unit)
    return reader.page.evaluate("Array.from(report.lottery.apartFrom(report.place.unit))")


@pytest.mark.parametrize("method", ["carve", "shift", "balanced"])
def test_from_here_works_for_any_place_and_agrees_with_the_library(read, tmp_path, method):
    homes = town(150)
    homes.loc[5, "population"] = 0
    study = compare(loaded(homes), 9, method=method, psi=0.5, draws=40)
    reader = read(saved(study, tmp_path)).show("From here")
    assert "only an example" in reader.words(".stage")
    for unit in ("00005", "00077"):
        assert apart_in_page(reader, unit) == pytest.approx(study.from_unit(unit).probability.tolist(), abs=1e-8)

    before = reader.press("Reset the view").pixels(1)
    reader.click_map(1, 0.3, 0.3)
    assert changed(before, reader.pixels(1)) > 0.1
    tapped = re.search(r"Unit (\d+)", reader.words("#answer"))[1]
    lines = reader.tooltip(1, 0.36, 0.38)
    pair = study.from_unit(tapped).set_index("id_b").loc[lines[1].split(":")[0]]
    assert 0 < pair.probability < 1
    if method == "balanced":
        assert lines[-1].endswith(f": {estimate(pair.probability)} ± {100 * pair.std_error:.1f} (estimated)")
        assert "estimated from 40 draws" in reader.words("figcaption")
    else:
        assert lines[-1].endswith(f": {percent(pair.probability)} (exact)")


@pytest.mark.parametrize("method", ["carve", "shift"])
def test_with_a_table_of_trips_each_site_is_named_with_its_exact_chance(read, tmp_path, method):
    sites = town(6, seed=9)[["lon", "lat"]].assign(name=HOSTILE_NAMES)
    homes = town(100)
    trips = homes.merge(sites, how="cross", suffixes=("", "_site"))
    detours = np.random.default_rng(0).uniform(2, 3, len(trips))
    trips["minutes"] = detours * km(trips.lon, trips.lat, trips.lon_site, trips.lat_site)
    reachable = upload(trips[trips.index % 7 > 0][["id", "name", "minutes"]], "trips.csv")
    options = {"sites": upload(sites, "sites.csv"), "distances": reachable, "trip_column": "minutes"}
    study = compare(loaded(homes), **options, method=method, psi=0.5, seed="1")
    reader = read(saved(study, tmp_path), maps=False)
    assert apart_in_page(reader, "00042") == pytest.approx(study.from_unit("00042").probability.tolist(), abs=1e-6)
    names = study.sites.set_index("district").name
    chances = study.site_chances.query("id == '00042' and probability >= 0.001")
    assert len(chances) > 2
    assert reader.bars("#answer") == {
        names[row.district]: f"{percent(row.probability)} (exact)" for row in chances.itertuples()
    }
    assert f"this place goes to {names[study.units.fair[42]]}." in reader.words("#answer")
    assert reader.find("@@=1").words("#answer h3") == "@@=1"
    assert set(HOSTILE_NAMES) <= set(reader.page.locator("td").all_text_contents())
    assert not reader.page.locator("img, .bars b").count()


def test_a_slate_of_zones_counts_each_school_and_has_the_streets(read, tmp_path):
    schools = pd.DataFrame({"name": ["<b>Ash</b>", "Élm"], "lon": [10.005, 10.055], "lat": [50.005, 50.035]})
    nodes = "".join(f'<node id="{step + 1}" lon="{10 + step / 100}" lat="50.015"/>' for step in range(7))
    street = "".join(f'<nd ref="{step + 1}"/>' for step in range(7))
    tags = '<tag k="highway" v="residential"/><tag k="name" v="North Mill Street"/>'
    roads = f'<osm version="0.6">{nodes}<way id="1">{street}{tags}</way></osm>'
    named = maps().set_index("id").replace({1: "<b>Ash</b>", 2: "Élm"}).reset_index()
    files = {"sites": upload(schools, "schools.csv"), "roads": upload(roads, "roads.osm")}
    study = compare(loaded(grid()), **files, slate=upload(named, "maps.csv"), strike=STRUCK)
    reader = read(saved(study, tmp_path), width=390, height=844).find("c1")
    assert reader.bars("#answer") == {"<b>Ash</b>": "in 7 of the 10 maps", "Élm": "in 3 of the 10 maps"}
    assert reader.page.locator(".dots .yes").count() == 7
    assert reader.words("#badge") == "✓ The maps match the fingerprint"
    assert "© OpenStreetMap contributors" in reader.words("#credits")

    assert reader.find("12 N Mill St, Springfield").words("#answer h3") == "North Mill Street"
    assert reader.page.evaluate("report.place.point") == pytest.approx([10.03, 50.015])
    assert "North Mill Street" in [label["text"] for label in reader.labels(1)]
    assert share_of(reader.pixels(1), "#0077bb") > 0.005


def test_any_unit_is_found_on_a_coarse_map_across_the_180th_meridian(read, tmp_path, monkeypatch):
    monkeypatch.setattr(canvas, "MOST_CELLS", 40)
    homes = town(200)
    homes["lon"] = (homes.lon + 86.4) % 360 - 180
    study = compare(loaded(homes), 4, seed="1")
    reader = read(saved(study, tmp_path), maps=False)
    assert "Drawn coarsely" in reader.words("#maps")
    for row in homes.lon.idxmin(), homes.lon.idxmax():
        answer = reader.find(f"{homes.lat[row]}, {homes.lon[row]}").words("#answer")
        assert f"Unit {homes.id[row]}:" in answer and f"is in District {study.units.fair[row]}." in answer


def test_a_unit_that_shares_its_place_shows_its_own_people(read, tmp_path):
    flats = pd.DataFrame({"id": ["a", "b", "c"], "lon": [10, 10, 10.02], "lat": 50, "population": [1, 20, 300]})
    reader = read(saved(compare(loaded(flats), 2), tmp_path))
    assert reader.tooltip(0, 0.4, 0.5)[:2] == ["a: 1 person", "With 1 other unit here: 21 people"]
    assert "Unit b: 20 people." in reader.find("b").words("#answer")


def test_streets_come_from_the_chosen_tiles_but_never_for_a_file(read, readers, web_server, monkeypatch):
    monkeypatch.setenv("FAIRDISTRICT_TILES", f"http://localhost:{web_server.server_port}/tiles/{{z}}/{{x}}/{{y}}.png")
    path = slate_report(web_server.folder)
    Image.new("RGB", (256, 256), "black").save(tile := io.BytesIO(), "png")
    asked = []

    def serve(route):
        asked.append(route.request.url)
        route.fulfill(body=tile.getvalue(), headers={"Access-Control-Allow-Origin": "*"})

    readers[True].page.route("**/tiles/**", serve)
    reader = read(path)
    assert asked == [] and "Street map" not in reader.words("#maps")
    plain = reader.pixels(0)
    reader.read(f"http://localhost:{web_server.server_port}/report.html")
    expect(reader.page.locator("#maps")).to_contain_text("© OpenStreetMap contributors")
    assert asked and changed(plain, reader.settle().pixels(0)) > 0.5


LATE_ARRIVALS = {
    "a frame": "map.show(map.frame)",
    "a street tile": "map.tiles.onChange()",
    "a location": "map.finder.take({ name: 'Your location', kind: 'location', point: [10.005, 50.005] })",
}


@pytest.mark.parametrize("what", LATE_ARRIVALS)
def test_a_dropped_map_ignores_what_arrives_late(read, result, what):
    """The dashboard drops its map whenever a run ends in an error, whatever the map is still waiting for."""
    panels, found = read(result, maps=False).page.evaluate(
        f"""async () => {{
            const {{ map }} = report;
            map.root.remove();
            await {LATE_ARRIVALS[what]};
            map.followPage(); // Only now does the map notice, and clear its panels.
            await {LATE_ARRIVALS[what]};
            return [map.panels.length, Boolean(map.found)];
        }}"""
    )
    assert not found
    assert panels == 0, "New panels would hold WebGL contexts that nothing gives back."


RULES = {
    "title": "<b>Gridtown</b> Council",
    "organizer": "The Commission",
    "contact": "clerk@gridtown.example",
    "today": "stripes",
    "rule": [{"kind": "deviation", "max": "30%"}, {"kind": "compact", "name": "Shapes", "mean": 0.5}],
}


def ruled_study(**options):
    """Today has four stripes. Map 1 has the four quarters, and map 2 the stripes again, which are not compact."""
    grid = grid_town(4).assign(population=100)
    x, y = np.divmod(np.arange(16), 4)
    two = pd.DataFrame({"id": grid.id, "1": x // 2 * 2 + y // 2 + 1, "2": grid.stripes})
    return compare(units := loaded(grid), rules=RULES, slate=upload(two, "maps.csv"), **options), units


def test_a_commissions_report_has_its_name_its_rules_and_todays_map_and_works_by_keyboard(read, tmp_path):
    study, _ = ruled_study(strike=[2], strike_reason="2: <i>The chair</i>: too thin")
    reader = read(saved(study, tmp_path))
    assert reader.words("h1") == reader.page.title() == RULES["title"]
    assert reader.words("#byline") == "Organized by The Commission · Contact: clerk@gridtown.example"
    assert "Every map keeps the rules." in reader.words(".stage") and "keeps these rules." in reader.words("#rules")
    rules = reader.words("#rules")
    assert re.search(r"Shapes: .* at least 0.5 0.7\d+ 0.\d+ \(breaks it\)", rules) and "within 30%" in rules
    assert "<i>The chair</i> struck map 2: too thin" in reader.words("#strikes")
    above, below = reader.words("header, main"), reader.words("#fine-print")
    assert "Unlike the paper" in below and not re.search(r"Unlike the paper|geojson|\.csv", above)
    for side in (0, 1):
        assert all(share_of(reader.pixels(side), color) > 0.03 for color in DISTRICTS[:4])

    # From the top of the page, by keys alone: search, then move on to the map and pick its middle.
    keys = reader.page.keyboard
    while not reader.page.evaluate("document.activeElement.type === 'search'"):
        keys.press("Tab")
    keys.type("d0")
    keys.press("ArrowDown")
    keys.press("Enter")
    assert "Today this place is in District 4." in reader.settle().words("#answer")
    stops = [keys.press("Tab") or reader.page.evaluate("document.activeElement.className") for _ in range(7)]
    while "fd-cells" not in stops[-1] and len(stops) < 30:
        stops.append(keys.press("Tab") or reader.page.evaluate("document.activeElement.className"))
    reader.page.evaluate("report.map.moveTo({ longitude: 10.005, latitude: 50.035, zoom: 12 })")
    reader.settle()
    keys.press("Enter")
    expect(reader.page.locator("#answer")).to_contain_text("Unit a3:")
    assert "Today this place is in District 1." in reader.words("#answer")

    # Each quarter can keep two of its four squares in their stripe.
    reader.press("Reset the view").show("Who moves")
    stay, move = (share_of(reader.pixels(0), RAMPS["light"][end]) for end in (0, -1))
    assert move == pytest.approx(stay, rel=0.15) and move > 0.1
    assert serious_findings(reader) == {}

    reader.page.emulate_media(media="print")
    pages = [page.extract_text() for page in PdfReader(io.BytesIO(reader.page.pdf())).pages]
    assert len(pages) <= 4 and "Today this place is in" in pages[0] and "Separation risk" not in "".join(pages)
    assert "at least 0.5" in "".join(pages)


def test_it_is_said_that_every_map_keeps_the_rules_only_if_it_is_so(read, tmp_path):
    study, units = ruled_study()
    page = read(saved(study, tmp_path / "all"), maps=False).words("body")
    assert "Not every map keeps these rules: 1 of 2 do not (2)." in page and "Every map keeps" not in page

    reader = read(saved(show(study, units, map=1), tmp_path / "one"), maps=False)
    assert "Map 1 is shown for inspection. It was not drawn." in reader.words(".stage")
    assert "Map 1 (not drawn)" in reader.words("figcaption")
    assert not re.search("The commitment|Fingerprint \\(|an example", reader.words("header, #find, #check"))


@pytest.fixture(scope="module")
def maryland():
    """Squares of 5 km from Washington's suburbs to the far side of the Chesapeake, in counties of four by four."""
    grid = squares(20, 8, west=-77.1, south=38.8, side=0.05)
    x, y = np.divmod(np.arange(160), 8)
    return compare(
        loaded(grid.assign(county=[f"County {a // 4}-{b // 4}" for a, b in zip(x, y, strict=True)])), 3, draws=2
    )


def test_from_a_disk_a_resident_finds_a_town_or_a_zip_code_and_sees_where_they_are(read, maryland, tmp_path):
    reader = read(saved(maryland, tmp_path))
    whole = reader.pixels(0)
    assert 0.03 < share_of(whole, WATER["light"]) < 0.2, "The bay is a fifth of these squares, which half fill the map."
    # Silver Spring is at 39.00° north and 77.02° west, and Annapolis's ZIP code at 38.99° and 76.55°.
    for typed, name, unit in [
        ("silver spring", "Silver Spring", "b4"),
        ("Silver Spring, MD", "Silver Spring", "b4"),
        ("9 Nowhere Ln, Annapolis MD 21401-1234", "ZIP code 21401", "[kl]3"),
    ]:
        assert reader.find(typed).words("#answer h3") == name
        assert re.search(f"other parts may differ.* Unit {unit}:", reader.words("#answer"))
    reader.find("99999")
    assert "Nothing here is called" in reader.words(".fd-choices") and "Look up" not in reader.words(".fd-choices")

    reader.find("Bowie").press("Zoom in").press("Zoom in")
    labels = reader.labels(0)
    assert len(labels) > 10 and any(label["text"].startswith("County") for label in labels)
    for one, other in itertools.combinations(labels, 2):
        apart = [
            abs(one[axis] - other[axis]) >= (one[size] + other[size]) / 2
            for axis, size in (("x", "width"), ("y", "height"))
        ]
        assert any(apart), (one, other)
    red, green, blue = reader.pixels(0).transpose(2, 0, 1)
    assert ((blue > green + 45) & (red > green + 20) & (green < 110)).sum() > 200, "Counties have purple borders."


def test_a_hosted_report_looks_up_an_address_only_on_the_button_that_names_the_service(
    read, readers, maryland, web_server, monkeypatch
):
    host = f"http://localhost:{web_server.server_port}"
    monkeypatch.setenv("FAIRDISTRICT_TILES", "")
    monkeypatch.setenv("FAIRDISTRICT_GEOCODER", f"{host}/mock/")
    saved(maryland, web_server.folder)
    answers, asked = [[{"display_name": "<b>8</b> Elm Way", "lon": "-77.02", "lat": "39.01"}], ["garbled"]], []

    def answer(route):
        asked.append(route.request.url)
        route.fulfill(json=answers[len(asked) - 1])

    readers[False].page.route("**/mock/search?*", answer)
    reader = read(f"{host}/report.html", maps=False).find("8 Elm Way")
    assert asked == []
    reader.press("Look up this address with localhost")
    expect(reader.page.locator("#answer h3")).to_have_text("<b>8</b> Elm Way")
    assert "Unit b4:" in reader.words("#answer") and "OpenStreetMap" in reader.words("#answer")
    assert "q=8+Elm+Way" in asked[0] and "bounded=1" in asked[0]
    reader.find("9 Elm Way").press("Look up this address")
    expect(reader.page.locator(".fd-status")).to_contain_text("No usable answer came from localhost")


def test_a_family_finds_its_street_in_the_zones_only_report_and_is_told_whom_to_ask(read, tmp_path):
    """Homes 50 m apart, from 10.000° to 10.024° east. The maps part them twice near 10.006°, and at 10.018°."""
    x, y = np.divmod(np.arange(36 * 12), 12)
    homes = pd.DataFrame({"id": [f"pupil{row}" for row in range(len(x))], "lon": 10 + x / 1500, "lat": 50 + y / 2200})
    zoned = {str(n): np.where(x < edge, "Ash", "<b>Elm</b>") for n, edge in enumerate((9, 10, 27), 1)}
    homes["today"] = np.where(np.arange(len(x)) == 5, "Ann, 12 Secret Way", zoned["3"])
    homes.to_csv(tmp_path / "homes.csv", index=False)
    schools = pd.DataFrame({"name": ["Ash", "<b>Elm</b>"], "lon": [10.001, 10.023], "lat": 50.002})
    corners = [(10, 50.002), (10.012, 50.002), (10.024, 50.002), (10.012, 50), (10.012, 50.005)]
    nodes = "".join(f'<node id="{n}" lon="{lon}" lat="{lat}"/>' for n, (lon, lat) in enumerate(corners, 1))
    ways = "".join(
        f'<way id="{n}"><nd ref="{one}"/><nd ref="2"/><nd ref="{other}"/>'
        f'<tag k="highway" v="residential"/><tag k="name" v="{name}"/></way>'
        for n, (name, one, other) in enumerate([("Long Road", 1, 3), ("Middle Lane", 4, 5)], 1)
    )
    (tmp_path / "roads.osm").write_text(f'<osm version="0.6">{nodes}{ways}</osm>')
    rules = {"title": "New zones", "contact": "zones@board.example", "today": "today", "rule": []}
    files = {"sites": upload(schools, "schools.csv"), "roads": tmp_path / "roads.osm"}
    maps = upload(pd.DataFrame({"id": homes.id, **zoned}), "maps.csv")
    compare(tmp_path / "homes.csv", **files, slate=maps, rules=rules).save(tmp_path / "full", [])
    # The result is drawn from the record, which holds no roads, and must have the streets all the same.
    draw(tmp_path / "full/summary.json", tmp_path / "homes.csv", pick=1).save(tmp_path / "out", "html", zones_only=True)

    reader = read(tmp_path / "out/report.html")
    assert reader.words("h1") == "New zones" and "zones cannot be verified" in reader.words("#badge")
    assert {"Ash", "<b>Elm</b>"} <= {label["text"] for label in reader.labels(1)}
    answer = reader.find("middle ln").words("#answer")
    assert "Today this place goes to Ash. In the drawn map, this place goes to <b>Elm</b>." in answer
    assert reader.bars("#answer") == {"<b>Elm</b>": "in 2 of the 3 maps", "Ash": "in 1 of the 3 maps"}
    assert "ask zones@board.example." in answer and "Unit" not in answer
    assert reader.tooltip(0, 0.5, 0.45) == ["Ash"]
    assert "Zone border" in reader.words(".fd-legend") and not reader.page.locator(".fd-ends-at-shore").count()
    assert serious_findings(reader) == {}
    held = reader.page.evaluate(
        "JSON.stringify([report.lottery.fixedTitles, report.lottery.geometry.ids, report.templates.districts.sides])"
    )
    assert "pupil" not in held and "Secret" not in held + reader.page.content()
    assert reader.page.evaluate("report.lottery.size") <= len(homes) / 5
