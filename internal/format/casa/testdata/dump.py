"""dump.py TABLE...: prints a digest of every column of each table and its subtables, as casacore reads them."""
import hashlib
import sys

import numpy as np
from casacore import tables as ct

TYPES = {"boolean": "u1", "int": "<i4", "float": "<f8", "double": "<f8", "complex": "<c8", "dcomplex": "<c8", "string": None}


def dump(path, subtable, t):
    for name in t.colnames():
        kind = t.getcoldesc(name)["valueType"]
        if kind not in TYPES or kind == "string" and not t.isscalarcol(name):
            continue
        digest = hashlib.sha256()
        if t.isscalarcol(name):
            cells = t.getcol(name) if t.nrows() else []
        else:
            cells = [t.getcell(name, row) if t.iscelldefined(name, row) else [] for row in range(t.nrows())]
        if kind == "string":
            digest.update("".join(cell + "\n" for cell in cells).encode())
        elif t.isscalarcol(name):
            digest.update(np.asarray(cells).astype(TYPES[kind]).tobytes())
        else:
            for cell in map(np.asarray, cells):
                if cell.size:
                    digest.update(np.array(cell.shape[::-1], "<i4").tobytes() + cell.astype(TYPES[kind]).tobytes())
        print(path, subtable, name, kind, t.nrows(), digest.hexdigest(), sep="\t")


for path in sys.argv[1:]:
    main = ct.table(path, ack=False, lockoptions="permanent")
    dump(path, "", main)
    for keyword, value in main.getkeywords().items():
        if str(value).startswith("Table: ") and ct.tableexists(f"{path}/{keyword}"):
            dump(path, keyword, ct.table(f"{path}/{keyword}", ack=False, lockoptions="permanent"))
