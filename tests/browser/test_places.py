from tests.publishers import blocks
from tests.samples import HOSTILE_NAMES


def test_bare_shapes_get_their_people_from_a_joined_table(visit, tmp_path):
    blocks()[["id", "geometry"]].to_file(shapes := tmp_path / "shapes.geojson")
    visitor = visit("data?data=zip:ri&k=2").upload("Units", shapes)
    assert "no populations" in visitor.lead and "NO POPULATION" in visitor.text

    column = HOSTILE_NAMES[2]
    inhabited = blocks().query("people > 0")
    inhabited[["id", "people"]].rename(columns={"people": column}).to_csv(table := tmp_path / "counts.csv", index=False)
    visitor.upload("A table to join", table).select("Population", column)
    assert "1 unit matched no row of counts.csv" in visitor.text and "Use this data" not in visitor.text
    visitor.choose("Read a blank population as 0")
    assert f"32 units (polygons), {inhabited.people.sum():,} people" in visitor.lead
    used = visitor.page.get_by_role("row", name="Column used")
    assert column in used.inner_text().replace("\u2060", "") and not used.locator("img, a").count()

    blocks().query("x == 7")[["geometry"]].to_file(strip := tmp_path / "strip.geojson")
    assert "within strip.geojson, has 4 units" in visitor.upload("An area to keep", strip).lead
