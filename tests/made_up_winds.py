"""Writes a wind field given as formulas to a CALMET.DAT 2.0 file."""

import struct

import numpy as np

FACES = (0, 20, 40, 80, 160, 320, 640, 1200, 2000, 3000, 4000)
NEUTRAL = {"IPGT": 4, "USTAR": 0.5, "ZI": 800, "EL": 1e5, "WSTAR": 0, "TEMPK": 290, "RHO": 1.2}
NEUTRAL |= {"QSW": 0, "IRH": 70}


def write_winds(path, wind, *, cells, spacing, hours, faces=FACES, **surface):
    """Write steady winds over a square around the origin, from the start of 2024.

    `wind(x, y, z)` returns u and v. The others are named by their records, and are each a number
    or a function of x and y.
    """
    axis = (np.arange(cells) - (cells - 1) / 2) * spacing
    x, y = np.meshgrid(axis, axis)
    surface = {"Z0": 0.1, "ILANDU": 20, "ELEV": 0, "XLAI": 3} | NEUTRAL | surface
    surface = {key: each(x, y) if callable(each) else each for key, each in surface.items()}

    def labelled(label, values, stamp=0, shape=x.shape):
        values = np.broadcast_to(values, shape).astype("<i4" if label[0] == "I" else "<f4")
        return struct.pack("<8si", label.ljust(8).encode(), stamp) + values.tobytes()

    corner, layers = -cells * spacing / 2, len(faces) - 1
    run = struct.pack("<10i", 2024, 1, 1, 1, 0, hours, 1, cells, cells, layers)
    run += struct.pack("<3f9i", spacing, corner, corner, 1, 0, 0, 0, 0, 14, 50, 55, 0)
    run += struct.pack("<8s8s12s2f4si4f", b"UTM", b"WGS-84", b"", 0, 0, b"N", 31, 0, 0, 0, 0)
    records = [b"CALMET.DAT      2.0".ljust(96), struct.pack("<i", 0), run]
    records.append(labelled("ZFACE", faces, shape=len(faces)))
    records += [labelled(label, surface[label]) for label in ("Z0", "ILANDU", "ELEV", "XLAI")]
    for hour in range(1, hours + 1):
        stamp = 202400100 + 100 * (hour // 24) + hour % 24
        for layer in range(1, layers + 1):
            u, v = wind(x, y, (faces[layer - 1] + faces[layer]) / 2)
            records += [
                labelled(f"U-LEV{layer:3}", u, stamp),
                labelled(f"V-LEV{layer:3}", v, stamp),
            ]
        records += [labelled(label, surface[label], stamp) for label in NEUTRAL]
    marks = [struct.pack("<i", len(record)) for record in records]
    path.write_bytes(b"".join(m + record + m for m, record in zip(marks, records, strict=True)))
    return {"file": path}
