"""The columns of a weather table, and the words that stand in their cells."""

import math
import re
from typing import Any

from pyplume.scenario.weather import class_number
from pyplume.tables import Column
from pyplume.weather.observations import QUANTITIES

CALM = -1.0  # in place of a direction
STATUSES = ("observed", "filled", "calm", "missing")
KLUG_MANIER_NAMES = ("I", "II", "III/1", "III/2", "IV", "V")
_POINTS = [
    "n",
    "nne",
    "ne",
    "ene",
    "e",
    "ese",
    "se",
    "sse",
    "s",
    "ssw",
    "sw",
    "wsw",
    "w",
    "wnw",
    "nw",
    "nnw",
]
_CALM_WORDS = frozenset(
    ["c", "calm", "calms", "still", "静", "静风", "靜風", "静穏", "静稳", "无风", "無風"]
)
_VARIABLE_WORDS = frozenset(
    ["vrb", "var", "variable", "v", "不定", "风向不定", "旋转风", "无持续风向", "990"]
)
_LETTERS = {"north": "n", "east": "e", "south": "s", "west": "w", "o": "e"}  # German Ost
_LETTERS |= {"北": "n", "东": "e", "東": "e", "南": "s", "西": "w"}
_CMA_POINTS = 999001  # the code of north; 16 more is a calm


def _direction(text: str) -> float | None:
    if text in _CALM_WORDS:
        return CALM
    if text in _VARIABLE_WORDS:
        return math.nan
    if code := re.fullmatch(r"(9990(?:0[1-9]|1[0-7]))(?:\.0*)?", text):
        point = int(code[1]) - _CMA_POINTS
        return CALM if point == 16 else 22.5 * point
    if degrees := re.fullmatch(r"(\d+(?:\.\d*)?) ?[°度]", text):
        return float(degrees[1]) if float(degrees[1]) <= 360 else None
    letters = re.sub("|".join(_LETTERS), lambda word: _LETTERS[word[0]], text)
    # Whatever the language's word order, a point is settled by how often it names each quarter.
    letters = "".join(sorted(re.sub(r"[-_ 偏风風正]", "", letters)))
    points = ["".join(sorted(point)) for point in _POINTS]
    return 22.5 * points.index(letters) if letters in points else None


def _speed(text: str) -> float | None:
    return 0 if text in _CALM_WORDS else None


def _cloud(text: str) -> float | None:
    """Read "10-" (overcast with gaps) and 9 eighths (obscured). The reader splits "8/3"."""
    if re.fullmatch(r"\d\d?-? ?/ ?\d\d?-?", text):
        return math.nan
    return {"9": 10, "10-": 10, "clr": 0, "skc": 0, "few": 2, "sct": 4, "bkn": 7.5, "ovc": 10}.get(
        text
    )


def _rain(text: str) -> float | None:
    return 0 if re.fullmatch(r"--|t|trace|微量|999990(\.0*)?|32700", text) else None


def _class(text: str) -> float | None:
    try:
        return class_number(text)
    except ValueError:
        return None


def _klug_manier(text: str) -> float | None:
    names = [name.casefold().replace("/", "") for name in KLUG_MANIER_NAMES]
    text = re.sub("[/. ]", "", text)
    return names.index(text) + 1 if text in names else None


def _column(
    name: str, aliases: str = "", fallbacks: str = "", like: str = "", **more: Any
) -> Column:
    unit, least, most = QUANTITIES[like or name]
    declared: dict[str, Any] = {"unit": unit, "least": least, "most": most, "gaps": True} | more
    return Column(name, tuple(aliases.split()), fallbacks=tuple(fallbacks.split()), **declared)


_CELSIUS = ("degC", "K")
_HECTOPASCAL = ("hPa", "Pa", "kPa")

COLUMNS = (
    _column(
        "wind_speed",
        "ws wspd wspm wsp wind_spd wind_velocity speed mean_wind_speed avg_wind_speed "
        "wind_speed_avg average_wind_speed ws_avg WIN_S_Avg_10mi windgeschwindigkeit "
        "风速 風速 平均风速 10分钟平均风速 十分钟平均风速 地面风速",
        "WIN_S_Avg_2mi WIN_S wind ff spd 2分钟平均风速 二分钟平均风速",
        implied_units={"sknt": "knot", "sped": "mph", "ws_ms_avg": "m/s"},
        read_word=_speed,
    ),
    _column(
        "wind_direction",
        "wd wdir wind_dir direction dir drct wind_from_direction wind_deg wind_bearing "
        "mean_wind_direction wind_direction_avg wd_avg WIN_D_Avg_10mi "
        "windrichtung "
        "风向 風向 平均风向 风向角 风向角度 10分钟平均风向 十分钟平均风向 地面风向",
        "WIN_D_Avg_2mi WIN_D dd 2分钟平均风向 二分钟平均风向",
        read_word=_direction,
    ),
    *(
        _column(
            name,
            f"{name}10 {name}_wind wind_{name} {name}_component {name}_component_of_wind {more}",
            like="wind_speed",
            least=-90,
        )
        for name, more in (
            ("u", "eastward_wind u风 u分量 纬向风"),
            ("v", "northward_wind v风 v分量 经向风"),
        )
    ),
    _column(
        "temperature",
        "temp tem air_temperature air_temp dry_bulb dry_bulb_temperature t2m ta tair temp_air "
        "ambient_temperature temperatur lufttemperatur "
        "温度/气温 气温 気温 氣溫 温度 干球温度 空气温度 环境温度",
        "t tt 平均气温",
        bare_units=_CELSIUS,
        implied_units={"tmpf": "degF", "tmpc": "degC", "airtc_avg": "degC"},
    ),
    _column(
        "dew_point",
        "dewp dpt td d2m dwpt dew_point_temperature temp_dew taupunkt 露点 露点温度",
        bare_units=_CELSIUS,
        implied_units={"dwpf": "degF", "dwpc": "degC"},
    ),
    _column("wet_bulb", "wet_bulb_temperature 湿球温度", bare_units=_CELSIUS),
    _column("relative_humidity", "rh rhu rhum relh humidity rel_hum 相对湿度 相対湿度 湿度"),
    _column(
        "pressure",
        "pres prs press station_pressure surface_pressure air_pressure atmospheric_pressure "
        "luftdruck 气压 気圧 本站气压 站点气压 地面气压 大气压 气压当地",
        bare_units=_HECTOPASCAL,
    ),
    _column(
        "sea_level_pressure",
        "slp mslp msl PRS_Sea pressure_msl 海平面气压 海面气压 气压海面",
        bare_units=_HECTOPASCAL,
    ),
    _column(
        "cloud_cover",
        "cloud clouds total_cloud total_cloud_cover cloud_amount cloudiness sky_cover TotCld "
        "total_sky_cover bedeckung bedeckungsgrad 总云量 总云 云量 雲量 总云量低云量 总云低云",
        implied_units={"CLO_Cov": "%", "tcc": "fraction", "cloud_fraction": "fraction"},
        read_word=_cloud,
    ),
    _column(
        "low_cloud",
        "low_cloud_cover cloud_cover_low low_cloud_amount 低云量 低云",
        implied_units={"CLO_Cov_Low": "%", "lcc": "fraction"},
        read_word=_cloud,
    ),
    _column("ceiling_height", "ceiling CeilHgt cloud_ceiling cloud_base 云高 云底高度"),
    _column(
        "solar_radiation",
        "ghi global_radiation shortwave_radiation global_horizontal_irradiance solar_irradiance "
        "globalstrahlung 总辐射 太阳辐射 太阳总辐射 总辐照度 全天日射量",
        "radiation solar irradiance 辐射",
    ),
    _column(
        "precipitation",
        "precip prcp PRE_1h niederschlag 降水量 降水 小时降水量 过去1小时降水量",
        "rain rainfall 降雨量 雨量",
        read_word=_rain,
    ),
    _column(
        "stability_class",
        "stability pasquill pasquill_class pg_class stab 稳定度 大气稳定度 稳定度等级",
        "class",
        read_word=_class,
    ),
    _column("klug_manier_class", "klug_manier ausbreitungsklasse", read_word=_klug_manier),
    _column(
        "mixing_height",
        "zi pblh blh boundary_layer_height 混合层高度 混合层厚度 边界层高度",
        least=0,
    ),
    _column("convective_height"),
    _column("mechanical_height"),
    _column("gradient_aloft"),
    _column("temperature_height"),
    _column("adjusted_friction"),
    _column("wind_height", "anemometer_height 测风高度"),
    _column("heat_flux", "sensible_heat_flux 感热通量"),
    _column("friction_velocity", "ustar 摩擦速度"),
    _column("obukhov_length", "monin_obukhov_length 莫宁奥布霍夫长度"),
    _column("convective_velocity", "wstar"),
    _column("sigma_v", "sigv sigmav σv"),
    _column("sigma_w", "sigw sigmaw σw"),
    _column("sigma_theta", "sigma_a sigmatheta σθ wind_direction_std wd_std 风向标准差"),
    _column("frozen_precipitation"),
    _column("roughness", "z0 roughness_length 粗糙度"),
    _column("bowen_ratio", "波文比"),
    _column("albedo", "noon_albedo 反照率"),
    _column("wind_exponent"),
    _column("temperature_gradient"),
    Column("latitude", ("lat", "纬度"), "degree", -90, 90, text=True),
    Column("longitude", ("lon", "经度"), "degree", -180, 360, text=True),
    Column("utc_offset", (), "h", -12, 14, gaps=True),
    Column("hour_status", text=True),
)
