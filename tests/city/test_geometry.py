import numpy as np
import pandas as pd
import pytest

from uam_core.city.geometry import centre, distance_km, distance_matrix_km, points, to_plane_km


def test_distances_on_the_ellipsoid():
    # A degree of the equator is 2πa/360, and the WGS84 quarter meridian is 10,001.965729 km.
    places = points(pd.DataFrame({"lon": [1, 0], "lat": [0, 90]}))
    assert distance_km(np.zeros(2), places) == pytest.approx([6378.137 * np.pi / 180, 10001.965729])


def test_matrix_has_a_row_for_each_start():
    places = np.array([[43.0, -88], [43.1, -88], [43, -87.9]])
    matrix = distance_matrix_km(places[:2], places)
    assert matrix.shape == (2, 3)
    assert matrix[1, 2] == distance_km(places[1], places[2])
    assert matrix[1, 1] == 0
    assert distance_matrix_km(places[:0], places).shape == (0, 3)


def test_across_the_180th_meridian():
    places = np.array([[1, 179.5], [-1, -178.5]])
    assert centre(places) == pytest.approx([0, -179.5])
    assert distance_km(places[0], places[1]) < 320


def test_plane_points_east_and_north_and_keeps_distances():
    places = np.array([[47.0, -121], [48, -122]])
    east, north = to_plane_km(places, np.array([47.0, -122]))
    assert east == pytest.approx([76, 0], abs=0.6)
    assert north == pytest.approx([0, 111.2], abs=0.1)
    assert np.linalg.norm(east - north) == pytest.approx(distance_km(*places), rel=1e-4)
