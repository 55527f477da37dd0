"""A FITS image, as Astropy reads it."""

import numpy as np
import pytest
from astropy import units as u
from astropy.io import fits
from astropy.wcs import WCS
from conftest import ROOT


def test_a_detached_shell_has_its_flux_and_its_ring_where_the_scale_says(dustfit, tmp_path):
    changes = ["--set", "image.wavelengths_um=[18]", "--set", "image.pixel_mas=30"]
    truth = ROOT / "fits/detached_shell/truth.json"
    model = dustfit("model", truth, *changes, "--bands", "18um", "-o", tmp_path)
    with fits.open(tmp_path / "image_18um.fits") as file:
        file.verify("exception")
        picture, wcs = np.array(file[0].data), WCS(file[0].header)
        assert u.Unit(file[0].header["BUNIT"]) == u.Jy / u.pixel
    assert picture.sum() == pytest.approx(model["photometry"][0]["flux_jy"], rel=5e-3)
    middle = len(picture) // 2
    brightest = middle + 3 + picture[middle, middle + 3 :].argmax()
    ring = wcs.pixel_to_world(brightest, middle).separation(wcs.pixel_to_world(middle, middle))
    inner_arcsec = (model["inner_radius_cm"] * u.cm).to_value(u.au) / 2000
    assert ring.arcsec == pytest.approx(inner_arcsec, abs=0.04)
