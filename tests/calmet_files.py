"""A small made-up CALMET study: its deck, and a file of each kind. The site is at UTC+8."""

GEO = """\
GEO.DAT         2.0             A slope down to the sea
   1
Made up
UTM
  50N
WGS-84  02-21-2003
       4       3     498.000    3989.000       1.000       1.000
KM  M
0  land use
40 20 20 55
40 10 20 55
30 20 20 55
0.5  terrain
400 200 100 0
380 180  90 0
360 160  80 0
0  roughness
0  albedo
0  Bowen ratio
0  soil heat
2  man-made heat
0 0 0 0
0 25.5 0 0
0 0 0 0
0  leaf area
"""
SURF = """\
SURF.DAT        2.0             Two stations
   1
Made up
NONE
  2021 166   1  2021 166   3   -8    2
     101
     102
2021 166   1
     2.50    270.0  999    2   288.50   80   1005.0    0
     0.00      0.0   30   10   287.00   95    992.0    1
2021 166   2
     3.00    280.0  999    2   288.00   82   1005.0    0
   9999.0   9999.0   30   10   286.50   95    992.0   20
2021 166   3
     3.50    290.0  999    3   287.50   84   1005.0    0
     1.50    250.0   40    9   286.00   96    992.0    0
"""
PRECIP = """\
PRECIP.DAT      2.1             One gauge
   1
Made up
NONE
UTC+0800
  2021 166   0     0  2021 166   3     0    1
     301
2021 166   0    0  2021 166   1    0    0.500
2021 166   1    0  2021 166   1 3600 9999.000
2021 166   2    0  2021 166   3    0    2.000
"""
SEA = """\
SEA.DAT         2.11            One buoy
   1
Made up
UTM
  50N
WGS-84  02-21-2003
KM
UTC+0800
  2021   166     1  2021   166     3
501 'B1'
501.5 3990.5 8.0 6.0 0.5 2021 166 1 2021 166 2 -1.5 290.0 85. 9999. 9999. 9999. 4.0 200. 9999. 9999.
501.5 3990.5 8.0 6.0 0.5 2021 166 3 2021 166 3 -1.0 290.5 85. 9999. 9999. 9999. 4.5 210. 9999. 9999.
"""
# Two ascents of these levels: hPa, m, degrees Celsius, direction, m/s.
LEVELS = (
    (1000, 100, 15.0, 250, 3),
    (950, 540, 13.5, 260, 6),
    (850, 1470, 8.0, 270, 9),
    (600, 4260, -9.0, 290, 15),
)
ASCENTS = ((14, 12), (15, 0))  # day of June 2021 and hour, UTC


def up():
    lines = ["UP.DAT          2.0             Soundings", "   1", "Made up", "NONE"]
    lines += ["  2021  165   12 2021  166    0 500.    2    2", "     F    F    F    F"]
    for day, hour in ASCENTS:
        lines.append(f"   6201       901   2021 6{day:2}{hour:2}      4{4:33}")
        levels = (f"{p:9.1f},{z:4}.,{t + 273.15:6.2f},{d:3},{s:5.1f}" for p, z, t, d, s in LEVELS)
        lines.append(",".join(levels))
    return "\n".join(lines) + "\n"


def fsl():
    lines = []
    for day, hour in ASCENTS:
        lines += [f"    254{hour:7}{day:7}      JUN    2021"]
        lines += ["      1  99999    901  36.05N117.00E   100  99999"]
        lines += ["      2  99999  99999  99999      8  99999      3", f"{3:7}{'ms':>42}"]
        for kind, (p, z, t, d, s) in zip((9, 5, 4, 5), LEVELS, strict=True):
            lines.append(f"{kind:7}{10 * p:7}{z:7}{10 * t:7.0f}  99999{d:7}{10 * s:7}")
    return "\n".join(lines) + "\n"


def igra():
    lines = []
    for day, hour in ASCENTS:
        lines.append(
            f"#CHM00000901 2021 06 {day} {hour:02} 9999    4 {'ncdc-gts':17}  360500  1170000"
        )
        for kind, (p, z, t, d, s) in zip((21, 20, 10, 20), LEVELS, strict=True):
            lines.append(
                f"{kind} -9999 {100 * p:6} {z:5}B{10 * t:5.0f}B-9999 -9999 {d:5} {10 * s:5}"
            )
    return "\n".join(lines) + "\n"


def sounding_table():
    lines = ["time (UTC),pressure (hPa),height (m),temperature (degC),wind_direction,wind_speed"]
    for day, hour in ASCENTS:
        lines += [f"2021-06-{day} {hour:02}:00," + ",".join(map(str, row)) for row in LEVELS]
    return "\n".join(lines) + "\n"


def model_3d(hours=(16, 19)):
    """Return two by two columns that all hold LEVELS, at hours of 14 June, UTC."""
    cells = [(i, j) for j in (1, 2) for i in (1, 2)]
    lines = [
        "3D.DAT          2.1             Four columns",
        "   1",
        "Made up",
        "  0  1  0  0  0  0",
    ]
    lines += ["LCC   36.0500  117.0000  30.00  60.00    -5.000    -5.000  10.000   2   2  4", "  1"]
    lines += [f"20210614{hours[0]:02}{len(hours):5}   2   2   4"]
    lines += ["   1   1   2   2   1   4  116.9500  117.0500  36.0000  36.1000"]
    lines += [" 0.990", " 0.940", " 0.840", " 0.580"]
    lines += [f"{i:4}{j:4}{35.9 + j / 10:9.4f}{116.85 + i / 10:10.4f}   80  2" for i, j in cells]
    for hour in hours:
        for i, j in cells:
            lines.append(f"20210614{hour:02}{i:3}{j:3} 1012.0 0.10 0     0.0   350.0")
            lines += [
                f"{p:4}{z:6}{t + 273.15:6.1f}{d:4}{s:5.1f} 70 5.00" for p, z, t, d, s in LEVELS
            ]
    return "\n".join(lines) + "\n"


GROUPS = (
    {"GEODAT": "geo.dat", "SRFDAT": "surf.dat", "PRCDAT": "precip.dat", "NUSTA": 1, "NOWSTA": 1},
    {"UPDAT": "up.dat"},
    {"SEADAT": "sea.dat"},
    {"IBYR": 2021, "IBMO": 6, "IBDY": 15, "IBHR": 1, "IBTZ": -8, "IRLG": 3},
    {"PMAP": "UTM", "IUTMZN": 50, "DATUM": "WGS-84", "NX": 4, "NY": 3, "DGRIDKM": 1.0}
    | {"XORIGKM": 498.0, "YORIGKM": 3989.0, "NZ": 4, "ZFACE": "0, 20, 100, 500, 2000"},
    {"LSAVE": "T"},
    {"NSSTA": 2, "NPSTA": 1},
    {"TERRAD": 3, "RMAX1": 5, "RMAX2": 10, "RMAX3": 20, "R1": 1.5, "R2": 3, "ISURFT": 2, "IUPT": 1},
    {"IMIXH": -1, "ICOARE": 0, "THRESHL": 0},
)
STATIONS = """\
! SS1 = 'Farm' 101 500.2 3990.4 -8 10 !
! SS2 = 'Hill top' 102 498.6 3991.1 -8 6.5 !
! US1 = 'Sonde' 901 500.0 3989.5 -8 !
! PS1 = 'Gauge' 301 499.0 3990.0 !
"""


def write_study(folder, **changes):
    """Write the files and return the deck. A key set to None is left out; a new one is added."""
    files = {"geo": GEO, "surf": SURF, "precip": PRECIP, "sea": SEA, "up": up(), "3d": model_3d()}
    for name, text in files.items():
        (folder / f"{name}.dat").write_text(text)
    groups = [{key: changes.pop(key, value) for key, value in group.items()} for group in GROUPS]
    groups[-1] |= changes
    lines = ["A small study", "", ""]
    for group in groups:
        lines += [f"! {key} = {value} !" for key, value in group.items() if value is not None]
        lines.append("!END!")
    (folder / "calmet.inp").write_text("\n".join(lines) + "\n" + STATIONS)
    return folder / "calmet.inp"
