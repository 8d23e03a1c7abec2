#!/usr/bin/env python3
"""Writes the two sample recordings into the working folder. In both, the dish is 0.5 of the reference at -30 degrees."""
import hashlib
import json

import numpy as np

random = np.random.default_rng(1)
gain = 0.5 * np.exp(-1j * np.radians(30))


def noise(n, rms):
    return rms * (random.normal(size=n) + 1j * random.normal(size=n)) / np.sqrt(2)


def save(name, description, rate, dish, horn):
    data = np.round(32768 * np.stack([dish, horn], axis=1).view(float)).astype("<i2").tobytes()
    meta = {
        "global": {"core:version": "1.2.0", "core:description": description, "core:datatype": "ci16_le",
                   "core:sample_rate": rate, "core:num_channels": 2, "core:sha512": hashlib.sha512(data).hexdigest()},
        "captures": [{"core:sample_start": 0, "core:datetime": "2030-01-31T22:00:00.000Z"}],
        "annotations": [],
    }
    with open(name + ".sigmf-data", "wb") as file:
        file.write(data)
    with open(name + ".sigmf-meta", "w") as file:
        print(json.dumps(meta, indent=2), file=file)


n = 6400
tone = 0.4 * np.exp(2j * np.pi * 2500 * np.arange(n) / 12800)
save("beacon", "Simulated: a tone at +2500 Hz, with DC offsets", 12800,
     gain * tone + 0.05 + noise(n, 0.01), tone - 0.05j + noise(n, 0.01))

n = 8000
source = noise(n + 3, 0.1)
save("satellite", "Simulated: noise that reaches the dish 3 samples late", 1e6,
     gain * source[:n] + noise(n, 0.02), source[3:])
