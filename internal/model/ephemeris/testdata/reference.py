"""Prints, as JSON, where astropy and sgp4 see made-up stars and satellites. It uses no network."""
import json
import warnings

import numpy as np
from astropy import units as u
from astropy.coordinates import ITRS, TEME, AltAz, CartesianRepresentation, EarthLocation, SkyCoord
from astropy.time import Time
from astropy.utils import data, iers
from sgp4.api import Satrec

data.conf.allow_internet = False
iers.conf.auto_download = False
iers.earth_orientation_table.set(iers.IERS_B.open())  # the table that astropy comes with
warnings.simplefilter("ignore")
random = np.random.default_rng(1)
uniform = random.uniform


def summed(line):
    return line + str((sum(int(c) for c in line if c.isdigit()) + line.count("-")) % 10)


cases, vectors = [], []
for kind, inclination, eccentricity, revolutions in 100 * [
    ("geostationary", (0, 0.1), (0.0001, 0.0006), (1.0026, 1.0028)),
    ("inclined", (0.1, 60), (0.0001, 0.1), (0.99, 1.01)),
    ("navigation", (50, 66), (0.0001, 0.02), (1.7, 2.15)),
    ("other", (0, 170), (0.001, 0.49), (0.5, 2.5)),
]:
    year, day = random.integers(1995, 2021), uniform(1, 365)
    first = summed(f"1 99001U 26001A   {year % 100:02d}{day:012.8f}  .00000000  00000-0  10000-3 0  999")
    second = summed(f"2 99001 {uniform(*inclination):8.4f} {uniform(0, 360):8.4f} {int(1e7 * uniform(*eccentricity)):07d}"
                    f" {uniform(0, 360):8.4f} {uniform(0, 360):8.4f} {uniform(*revolutions):11.8f}    1")
    satellite, days = Satrec.twoline2rv(first, second), uniform(-3, 14)
    failed, position, _ = satellite.sgp4(satellite.jdsatepoch, satellite.jdsatepochF + days)
    assert not failed
    vectors.append(position)
    cases.append(dict(kind=kind, tle=first + "\n" + second, unix=(satellite.jdsatepoch - 2440587.5 + satellite.jdsatepochF + days) * 86400))

n = len(cases)
times = Time([c["unix"] for c in cases], format="unix")
lon, lat, height = uniform(-np.pi, np.pi, n), np.arcsin(uniform(-1, 1, n)), uniform(0, 5000, n)
site = EarthLocation.from_geodetic(lon * u.rad, lat * u.rad, height * u.m)
fixed = TEME(CartesianRepresentation(np.transpose(vectors) * u.km), obstime=times).transform_to(ITRS(obstime=times))
x, y, z = (fixed.cartesian - site.get_itrs().cartesian).xyz.to_value(u.m)
east, outward = y * np.cos(lon) - x * np.sin(lon), x * np.cos(lon) + y * np.sin(lon)
north, up = z * np.cos(lat) - outward * np.sin(lat), z * np.sin(lat) + outward * np.cos(lat)
ra, dec = uniform(0, 2 * np.pi, n), np.arcsin(uniform(-1, 1, n))
seen = SkyCoord(ra * u.rad, dec * u.rad).transform_to(AltAz(obstime=times, location=site))
az, el, ut1 = seen.az.rad, seen.alt.rad, np.asarray(times.delta_ut1_utc)
for i in range(n):
    cases[i].update(lon=lon[i], lat=lat[i], height=height[i], ut1=ut1[i])
    cases.append(dict(cases[i], kind="star", tle="", ra=ra[i], dec=dec[i], az=az[i], el=el[i]))
    cases[i].update(az=np.arctan2(east[i], north[i]), el=np.arctan2(up[i], np.hypot(east[i], north[i])))
print(json.dumps(cases))
