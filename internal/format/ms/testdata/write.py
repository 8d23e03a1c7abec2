"""write.py DIR [NAME...]: has casacore write small holography Measurement Sets, each laid out in its own way.

Antenna number n is three radiators, at (x, y) in SPOTS and with the complex weights in weights(n), so that its beam
has a closed form. Every antenna, channel and hand has its own gain, and every antenna drifts steadily in phase.
"""
import sys

import erfa
import numpy as np
from casacore import tables as ct

C, STEP = 299792458.0, 7e-4
SPOTS = np.array([[0, 0], [9, 2], [-3, 7]])
POSITION = np.array([-1601185.0, -5041978.0, 3554876.0])
LATITUDE, LONGITUDE = np.radians([34.0787, -107.6184])
START, SIDE = 5.2e9, 7

LAYOUTS = {
    "tiled": {},
    "standard": dict(manager="StandardStMan", column="CORRECTED_DATA", order="baseline", hands=[9, 12], north=True, spectrum=True),
    "windows": dict(windows=[(14.0e9, 2e6, 5), (14.011e9, 2e6, 3), (15.5e9, -2e6, 4)], tile=[2, 2, 9], autos=True, polynomial=True),
    "j2000": dict(frame="J2000", hands=[8]),
    "swapped": dict(swap=True, over=True, parked=True),
    "older": dict(intents=False, logged=[1, 2]),
    "unvisited": dict(visits=False, drift=0),
    "wide": dict(windows=[(14e9, 20e6, 30)], hands=[5], diameter=200.0),
}


def weights(n):
    return np.array([2, 1j + 0.3 * n, 0.5 - 0.2j])


def beam(n, u, v, frequencies):
    path = np.outer(u, SPOTS[:, 0]) + np.outer(v, SPOTS[:, 1])
    return np.exp(2j * np.pi / C * path[:, None, :] * frequencies[None, :, None]) @ weights(n) / weights(n).sum()


def schedule(swap, visits):
    """Returns (start, length, y or None for a visit, the antennas that scan) for each scan."""
    scans, time = [], 0
    for scanning in [[1, 2], [0, 3]] if swap else [[1, 2]]:
        for y in [None, -3, -2, -1, None, 0, 1, 2, 3, None]:
            if y is not None or visits:
                scans.append((time, 3 if y is None else SIDE, y, scanning))
                time += 15
    return scans


def equatorial(az, el, time):
    """Returns J2000 positions by ERFA, with nutation."""
    mjd = (START + time) / 86400
    hour, dec = erfa.ae2hd(az, el, LATITUDE)
    of_date = erfa.s2c(erfa.gst06a(2400000.5, mjd, 2400000.5, mjd) + LONGITUDE - hour, dec)
    return erfa.c2s(erfa.trxp(erfa.pnm06a(2400000.5, mjd), of_date))


def write(path, manager="TiledShapeStMan", column="DATA", order="time", hands=(5, 6, 7, 8), north=False, spectrum=False,
          windows=((14e9, 2e6, 4),), tile=(4, 4, 32), autos=False, polynomial=False, frame="AZELGEO", swap=False, over=False,
          parked=False, intents=True, logged=range(5), visits=True, drift=0.01, diameter=25.0):
    rng = np.random.default_rng(2)
    count, scans = 5 if parked else 4, schedule(swap, visits)

    def pointing(n, scan, time):
        """Returns the azimuth and elevation of antenna n, and those of the source."""
        start, _, y, scanning = scan
        az0, el0 = (-0.005 if north else 2) + 7e-5 * time, 0.8 + 2e-5 * time
        if n == 4:
            return 0 * time + 1, 0 * time + 1.5, az0, el0
        if y is None or n not in scanning:
            return az0, el0, az0, el0
        return az0 + (time - start - SIDE // 2) * STEP / np.cos(el0), el0 + y * STEP, az0, el0

    def voltage(n, scan, time, frequencies):
        az, el, az0, el0 = pointing(n, scan, time)
        u, v = np.cos(el0) * np.sin(az - az0), np.sin(el0) * np.cos(el) - np.cos(el0) * np.sin(el) * np.cos(az - az0)
        sign = -1 if over else 1
        hand = np.arange(len(hands))
        gain = (1 + 0.2 * n + 0.1 * hand) * np.exp(1j * (n * n * frequencies[:, None] * 3e-7 + n * hand))
        return beam(n, sign * u, sign * v, frequencies)[:, :, None] * gain * np.exp(1j * drift * (n - 1.2) ** 2 * time)[:, None, None]

    arrays = {"DATA": "complex", column: "complex", **({"WEIGHT_SPECTRUM": "float"} if spectrum else {})}
    desc = ct.maketabdesc([ct.makearrcoldesc(name, 0, ndim=2, valuetype=kind) for name, kind in arrays.items()])
    groups = [(manager, [name]) for name in [*arrays, "FLAG"]] + [("IncrementalStMan", ["TIME", "SCAN_NUMBER", "STATE_ID", "FLAG_ROW"])]
    spec = lambda kind: {"DEFAULTTILESHAPE": np.array(tile, np.int32)} if "Tiled" in kind else {"BUCKETSIZE": 1024}
    ms = ct.default_ms(path, desc, {f"*{i + 1}": {"TYPE": kind, "NAME": f"g{i}", "SPEC": spec(kind), "COLUMNS": names} for i, (kind, names) in enumerate(groups)})
    ms.lock()

    def subtable(name, **columns):
        with ct.table(f"{path}/{name}", readonly=False, ack=False, lockoptions="permanent") as t:
            if "OVER_THE_TOP" in columns:
                t.addcols(ct.makescacoldesc("OVER_THE_TOP", False))
            t.addrows(len(next(iter(columns.values()))))
            for key, cells in columns.items():
                if isinstance(cells, list) and isinstance(cells[0], np.ndarray):
                    for row, cell in enumerate(cells):
                        t.putcell(key, row, cell)
                else:
                    t.putcol(key, cells)
                if key in ("DIRECTION", "TARGET"):
                    t.putcolkeyword(key, "MEASINFO", {"type": "direction", "Ref": frame})

    channels = [first + step * np.arange(n) for first, step, n in windows]
    subtable("ANTENNA", NAME=[f"ea0{n}" for n in range(count)], MOUNT=["ALT-AZ"] * count, DISH_DIAMETER=[diameter] * count, POSITION=np.tile(POSITION, (count, 1)))
    subtable("SPECTRAL_WINDOW", CHAN_FREQ=channels, CHAN_WIDTH=[np.full(n, step) for _, step, n in windows])
    subtable("POLARIZATION", CORR_TYPE=[np.array(hands, np.int32)])
    subtable("DATA_DESCRIPTION", SPECTRAL_WINDOW_ID=list(range(len(windows))), POLARIZATION_ID=[0] * len(windows))
    if intents:
        subtable("STATE", OBS_MODE=["MAP_ANTENNA_SURFACE#ON_SOURCE", "CALIBRATE_PHASE#ON_SOURCE,MAP_ANTENNA_SURFACE#REFERENCE", "CALIBRATE_FLUX#ON_SOURCE"])

    log = []
    for scan in scans:
        for n in set(logged) & set(range(count)):
            time = scan[0] + (np.array([3.0]) if polynomial else np.arange(-0.6, scan[1], 0.7))
            angles, later = np.array(pointing(n, scan, time)), np.array(pointing(n, scan, time + 1))
            if frame == "J2000":
                angles = np.array([*equatorial(*angles[:2], time), *equatorial(*angles[2:], time)])
            terms = np.stack([angles % (2 * np.pi) if north else angles, later - angles][: 1 + polynomial], axis=1).T
            log.append((np.full(len(time), n), START + time, terms[:, :, :2], terms[:, :, 2:]))
    ids, times, directions, targets = map(np.concatenate, zip(*log))
    subtable("POINTING", ANTENNA_ID=ids, TIME=times, TIME_ORIGIN=times, INTERVAL=np.full(len(ids), 7 if polynomial else 0.7),
             DIRECTION=directions, TARGET=targets, OVER_THE_TOP=np.full(len(ids), over))

    pairs = [(a, b) for a in range(count) for b in range(a + (not autos), count)]
    for number, scan in enumerate(scans + [(scans[-1][0] + 15, 2, None, [])] * intents):
        time = scan[0] + np.arange(scan[1], dtype=float)
        state = -1 if not intents else 2 if number == len(scans) else int(scan[2] is None)
        for window, frequencies in enumerate(channels):
            voltages = [voltage(n, scan, time, frequencies) for n in range(count)]
            data = np.concatenate([voltages[a] * voltages[b].conj() for a, b in pairs])
            first, second = np.repeat(np.array(pairs).T, len(time), axis=1)
            # Rubbish lies wherever the file says not to look.
            flags, dead, row_flags = rng.random(data.shape) < 0.05, rng.random(data.shape if spectrum else (len(data), 1, len(hands))) < 0.05, rng.random(len(data)) < 0.03
            data[flags | dead | row_flags[:, None, None] | np.isin(hands, [6, 7]) | (state == 2)] = 40 + 25j
            data[rng.random(data.shape) < 0.01] = np.nan
            columns = {"DATA": 0 * data + 7, column: data, "FLAG": flags, "FLAG_ROW": row_flags, "TIME": START + np.tile(time, len(pairs)),
                       "ANTENNA1": first, "ANTENNA2": second, "WEIGHT": np.ones((len(data), len(hands))) if spectrum else 3.0 * ~dead[:, 0],
                       "DATA_DESC_ID": np.full(len(data), window), "SCAN_NUMBER": np.full(len(data), number + 1), "STATE_ID": np.full(len(data), state)}
            if spectrum:
                columns["WEIGHT_SPECTRUM"] = 2.0 * ~dead
            rows, start = np.argsort(columns["TIME"], kind="stable") if order == "time" else slice(None), ms.nrows()
            ms.addrows(len(data))
            for key, cells in columns.items():
                ms.putcol(key, cells[rows], start, len(data))
    ms.close()


for name in sys.argv[2:] or LAYOUTS:
    write(f"{sys.argv[1]}/{name}.ms", **LAYOUTS[name])
