import numpy as np
import pyproj
import pytest

from oddpath_client import InvalidInputError
from oddpath_client.geo.crs import Georeference, checked_crs, is_in_degrees

TOWNS = {
    "EPSG:4326": (179.999, -16.8),
    "EPSG:4267": (-100.0, 40.0),
    "EPSG:4807": (2.3, 48.8),
    "EPSG:3857": (25.0, 65.0),
    "EPSG:27700": (-1.5, 52.0),
    "EPSG:2263": (-73.9, 40.7),
    "EPSG:7405": (-1.5, 52.0),
    "ESRI:54009": (100.0, 55.0),
}


def reference(crs):
    return Georeference(crs, is_in_degrees(crs))


@pytest.mark.parametrize("crs", TOWNS)
def test_a_local_projection_is_in_metres_and_can_be_undone(crs):
    lon, lat = TOWNS[crs]
    geod = pyproj.Geod(ellps="WGS84")
    degrees = np.array([(lon, lat), *(geod.fwd(lon, lat, turn, 800)[:2] for turn in (0, 90, 220))])
    points = reference(crs).from_lonlat(degrees)
    assert reference(crs).to_lonlat(points) == pytest.approx(degrees, abs=1e-6)
    projection = reference(crs).local_projection(points)
    flat = projection.to_metres(points)
    assert np.hypot(*(flat[1:] - flat[0]).T) == pytest.approx([800] * 3, rel=0.006)
    assert projection.from_metres(flat) == pytest.approx(points, rel=1e-6)
    assert projection.to_metres(points[0]) == pytest.approx(flat[0])


@pytest.mark.parametrize("crs", TOWNS)
def test_only_badly_scaled_maps_count_as_distorted(crs):
    points = reference(crs).from_lonlat(np.array([TOWNS[crs]]))
    assert reference(crs).is_distorted(points) == (crs in ("EPSG:4807", "EPSG:3857", "ESRI:54009"))


@pytest.mark.parametrize(
    "spelled",
    [
        27700,
        "epsg:27700",
        "urn:ogc:def:crs:EPSG::27700",
        "+init=epsg:27700",
        pyproj.CRS(27700),
        pyproj.CRS(27700).to_wkt(),
    ],
    ids=range(6),
)
def test_a_system_has_one_name_however_it_is_spelled(spelled):
    assert checked_crs(spelled) == "EPSG:27700"


@pytest.mark.parametrize("name", ["foo", "EPSG:999999", "EPSG:5703", ""])
def test_an_unknown_system_is_refused(name):
    assert not reference(name).on_earth
    with pytest.raises(InvalidInputError, match="no known coordinate system"):
        checked_crs(name)


def test_proj_is_kept_offline_and_the_users_setting_is_restored(monkeypatch):
    """With stand-ins for the switch, so that nothing could be fetched even if this failed."""
    state, seen, transform = [True], [], pyproj.Transformer.transform

    def watched(*arguments, **keywords):
        seen.append(state[-1])
        return transform(*arguments, **keywords)

    monkeypatch.setattr(pyproj.network, "is_network_enabled", lambda: state[-1])
    monkeypatch.setattr(pyproj.network, "set_network_enabled", state.append)
    monkeypatch.setattr(pyproj.Transformer, "transform", watched)
    reference("EPSG:32631").to_lonlat(np.array([[500_000.0, 0.0]]))
    assert seen == [False] and state[-1] is True
