"""layouts.py DIR: has casacore write tables in many layouts into DIR."""
import sys

import numpy as np
from casacore import tables as ct

rng = np.random.default_rng(1)
TYPES = {"boolean": bool, "int": np.int32, "float": np.float32, "double": float, "complex": np.complex64, "dcomplex": complex}
DIRECT, FIXED = 1, 4


def values(kind, shape):
    x = 100 * rng.normal(size=shape)
    if "complex" in kind:
        x = x + 1j * rng.normal(size=shape)
    return np.asarray(x > 0 if kind == "boolean" else x).astype(TYPES[kind])


def scalar(name, kind, **more):
    return ct.makescacoldesc(name, 0, valuetype=kind, **more)


def array(name, kind, **more):
    return ct.makearrcoldesc(name, 0, valuetype=kind, **more)


def create(name, columns, groups, rows, endian, hypercolumns=None):
    desc = ct.maketabdesc(columns)
    for group, (axes, names) in (hypercolumns or {}).items():
        ct.tabledefinehypercolumn(desc, group, axes, names)
    info = {f"*{i + 1}": {"TYPE": kind, "NAME": f"g{i}", "SPEC": spec, "COLUMNS": names} for i, (kind, spec, names) in enumerate(groups)}
    return ct.table(f"{sys.argv[1]}/{name}-{endian}", desc, nrow=rows, dminfo=info, endian=endian, ack=False, lockoptions="permanent")


def fill(t, name, shapes, repeat=1):
    """Gives the rows each of the shapes in turn, five rows at a time. A shape of None leaves cells undefined."""
    kind = t.getcoldesc(name)["valueType"]
    step = t.nrows() if len(shapes) == 1 else 1 if name == "cell" else 5
    for row in range(0, t.nrows(), step):
        shape, n = shapes[row // 5 % len(shapes)], min(step, t.nrows() - row)
        if step == 1:
            t.putcell(name, row, values(kind, shape))
        elif shape is not None:
            t.putcol(name, values(kind, (n, *shape))[np.arange(n) // repeat], row, n)


def bucketed(name, manager, endian, rows=150):
    columns = [scalar("text", "string", keywords={"MEASINFO": {"Ref": "AZEL", "TabRefCodes": np.array([3, 4], np.uint32)}, "flags": [True] * 9}),
               scalar("padded", "string", maxlen=6), scalar("record", "record"), scalar("short", "short")]
    for kind in TYPES:
        columns += [scalar(kind, kind), array(kind + "_direct", kind, shape=[3, 1], options=DIRECT | FIXED),
                    array(kind + "_fixed", kind, shape=[2], options=FIXED), array(kind + "_free", kind)]
    t = create(name, columns, [(manager, {"BUCKETSIZE": 2000}, [c["name"] for c in columns])], rows, endian)
    for kind in TYPES:
        for suffix, shapes in {"": [()], "_direct": [(3, 1)], "_fixed": [(2,)], "_free": [(2, 3), (11,), (1, 2, 2)]}.items():
            fill(t, kind + suffix, shapes, repeat=3)
    longest = 5000 if manager == "StandardStMan" else 30
    t.putcol("text", ["abcdefghijk"[: row % 12] + "xyz" * (longest // 3) * (row % 50 == 7) for row in range(rows)])
    t.putcol("padded", ["abcdef"[: row % 7] for row in range(rows)])
    return t


def tiled(endian, rows=43):
    columns = [array(name, kind, ndim=2) for name, kind in
               [("flag", "boolean"), ("a", "float"), ("data", "complex"), ("b", "float"), ("wide", "dcomplex"), ("c", "int"),
                ("p", "float"), ("q", "float"), ("r", "float"), ("whole", "complex"), ("cell", "double"), ("never", "float")]]
    columns += [array("cube", "boolean", shape=[3, 4, 5], options=FIXED), array("uvw", "double", shape=[3], options=DIRECT | FIXED)]
    tile = lambda *shape: {"DEFAULTTILESHAPE": np.array(shape, np.int32)}
    t = create("tiled", columns, [
        ("TiledShapeStMan", tile(3, 2, 7), ["flag", "a", "data", "b", "wide", "c"]),
        ("TiledShapeStMan", tile(4, 2, 3), ["p", "q", "r"]),
        ("TiledShapeStMan", tile(4, 5, 4), ["whole"]),
        ("TiledCellStMan", tile(3, 2), ["cell"]),
        ("TiledShapeStMan", tile(4, 5, 4), ["never"]),
        ("TiledColumnStMan", tile(2, 3, 2, 5), ["cube"]),
        ("TiledColumnStMan", tile(3, 16), ["uvw"])], rows, endian, {"g1": (3, ["q", "r", "p"])})
    for name in "flag a data b wide c p q r cell".split():
        fill(t, name, [(5, 4), (3, 2)])
    fill(t, "whole", [(5, 4), None, (1, 1)])
    fill(t, "cube", [(3, 4, 5)])
    fill(t, "uvw", [(3,)])
    t.close()


for endian in "little", "big":
    tiled(endian)
    for manager in "StandardStMan", "IncrementalStMan":
        bucketed(manager, manager, endian).close()

for manager in "StandardStMan", "IncrementalStMan":
    t = bucketed("edited-" + manager, manager, "little")
    t.removerows(list(range(20, 70)) + [3, 148, 149])
    if manager == "StandardStMan":
        t.removecols(["int_direct"])
        for name in "later", "last":
            t.addcols(scalar(name, "dcomplex" if name == "last" else "int"))
            fill(t, name, [()])
    t.renamecol("float", "renamed")
    t.putcell("double", 40, 1.5)
    t.close()

# Rows added later are counted only in the lock file. So many buckets spread the index over several.
t = create("grown", [scalar("int", "int"), array("gaps", "float")], [("StandardStMan", {"BUCKETSIZE": 128}, ["int", "gaps"])], 5, "little")
name = t.name()
t.close()
t = ct.table(name, readonly=False, ack=False)
t.addrows(900)
fill(t, "int", [()])
fill(t, "gaps", [None, (2,)])
t.close()

t = create("refused", [scalar("old", "int"), scalar("new", "int")], [("StManAipsIO", {}, ["old"])], 2, "little")
t.query("new == 0", name=sys.argv[1] + "/refused-selection").close()
