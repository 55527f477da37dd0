import pytest
from conftest import ROOT

STAR = ROOT / "fits/msx_lmc_807"


def test_the_star_as_published_fits_as_our_copy_does(dustfit, shared):
    tables = [shared / "observations/stars/MSX_LMC_807.csv", STAR / "photometry.csv"]
    theirs, ours = (dustfit("fit", t, "--model", STAR / "model.json")["sources"][0] for t in tables)
    assert len(theirs["points"]) == 42
    assert theirs["parameters"] == ours["parameters"]


@pytest.mark.parametrize(("name", "rows"), [("IRAS_04407-7000", 5), ("IRAS_04509-6922", 684)])
def test_other_real_tables_are_read_whole_and_fitted(dustfit, shared, name, rows):
    table = shared / f"observations/stars/{name}.csv"
    (star,) = dustfit("fit", table, "--model", STAR / "model.json")["sources"]
    assert len(star["points"]) == rows
    assert star["status"] == "ok"
