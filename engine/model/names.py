"""The usual names of columns, in English, Spanish and Portuguese, and in the mining packages' exports."""

import re
import unicodedata


def plain(name: str) -> str:
    """A name without its case, accents, spacing or unit. A leading underscore stays: it marks Micromine's sizes.

    >>> plain("Elevación (m)"), plain("Centroid_X"), plain("_EAST")
    ('elevacion', 'centroidx', '_east')
    """
    decomposed = unicodedata.normalize("NFKD", name.strip()).lower()
    without_unit = re.sub(r"[(\[][^()\[\]]*[)\]]$", "", decomposed)
    letters = re.sub(r"[\W_]", "", without_unit)
    return f"_{letters}" if without_unit.startswith("_") else letters


def spellings(name: str) -> set[str]:
    """The plain name; and if its brackets hold an axis and not a unit, the name with that axis too.

    >>> sorted(spellings("size(X)")), sorted(spellings("X (m)"))
    (['size', 'sizex'], ['x'])
    """
    return {plain(name), plain(re.sub(r"[(\[]([xyzXYZ])[)\]]", r"\1", name))}


def _by_axis(patterns: str, x: str = "", y: str = "", z: str = "") -> dict[str, tuple[str, ...]]:
    """For each axis, the `patterns` with its letter in place of "?", and then the names that are its alone."""
    own_names = {"x": x, "y": y, "z": z}
    return {axis: (*patterns.replace("?", axis).split(), *names.split()) for axis, names in own_names.items()}


CENTRES = _by_axis(
    "? ?c centroid? ?centre ?center ?world ?centroid centre? center? ?cen ?cent ?coord coord? coordenada? ?loc "
    "centro? ?centro centroide? ?m mid? ?mid",
    x="east easting este leste eastm mide mideast",
    y="north northing norte northm midn midnorth",
    z="rl elev elevation cota elevacion elevacao altitud altitude altura rlm elevm midrl midelev",
)
CORNERS = _by_axis("?min min? ?corner corner?")
SIZES = _by_axis(
    "d? ?inc dim? ?size size? ?dim ?siz ?axislen ?length len? ?len tam? tamano? tamanho? _? "
    "blocksize? ?blocksize cellsize? ?cellsize dimension? ?dimension length? inc? ?extent extent?",
    "_east lene",
    "_north lenn",
    "_rl lenrl",
)
INDICES = _by_axis("i? ?index", "i", "j", "k")
DEPTH = ("depth", "profundidad", "profundidade")
TONNES = (
    *("tonnes", "tons", "tonnage", "ton", "tonn", "mass", "tonne", "blocktonnes", "blocktonnage"),
    *("toneladas", "tonelaje", "tonelagem", "masa", "massa", "peso"),
)
DENSITY = ("density", "dens", "sg", "bulkdensity", "specificgravity", "densidad", "densidade", "pesoespecifico")
VALUE = (
    *("value", "profit", "blockvalue", "netvalue", "economicvalue", "ebv", "bev"),
    *("valor", "beneficio", "utilidad", "lucro"),
)
ORE_TONNES = ("oretonnes", "oretons", "toneladasmineral", "toneladasminerio")
VOLUME = ("volume", "vol", "volumen")
LENGTHS = {"m": "metres", "ft": "feet"}
AIR = ("air", "aire", "ar")

_METALS = {
    "au": "gold oro ouro",
    "ag": "silver plata prata",
    "cu": "copper cobre tcu totcu totalcu",
    "zn": "zinc zinco",
    "ni": "nickel",
    "fe": "iron hierro ferro tfe",
    "diamond": "diamonds diamante diamantes",
    **dict.fromkeys(("pt", "pd", "pb", "mo", "co", "mn", "sn", "al2o3", "p2o5", "li2o", "u3o8"), ""),
}
_METAL_OF_WORD = {word: metal for metal, others in _METALS.items() for word in (metal, *others.split())}
_USUAL_UNITS = {"au": "g/t", "ag": "g/t", "pt": "g/t", "pd": "g/t", "diamond": "cpht"}
_GRADE = re.compile(
    rf"(?P<word>(?:grade|ley|teor)(?:de)?)?(?P<metal>{'|'.join(_METAL_OF_WORD)})?"
    r"(?:(?P<grade>grade)|t|tot|total|eq|ok|est|id\d?)?(?:pct|pc|ppm|ppb|gpt|gt|opt|ozt?|(?P<carats>cpht|cpt|ctt))?"
)
UNREAD_UNITS = {"kg/t": "Divide it by 10 for %", "lb/st": "Divide it by 20 for %"}
"""Units of grade that a product cannot be given in, with the cure."""

_UNITS = {
    r"kg/t|[\W_]kgp?t\b": "kg/t",
    r"lbs?/s?t": "lb/st",
    r"ppb|mg/t": "ppb",
    r"ppm|mg/kg": "ppm",
    r"g/t|gpt|[\W_]g_?t\b": "g/t",
    r"opt\b|oz/st|oz/ton\b": "oz/st",
    r"oz/t|oz_?t\b": "oz/t",
    r"%|(?<!\d\d)(?<!top\d)pct|[\W_]pc\b": "%",
    "cpht": "cpht",
    r"ct[/_]t\b|cpt\b": "ct/t",
}


def grade_unit(name: str) -> str | None:
    """The unit that a column's name suggests for its grades; None if it does not sound like a grade.

    >>> [grade_unit(name) for name in ("Ley_Cu", "AU", "Mo (ppm)", "cost", "CPHT")]
    ['%', 'g/t', 'ppm', None, 'cpht']
    """
    found = _GRADE.fullmatch(plain(name))
    stated = stated_grade_unit(name)
    if not found or not any(found.groups()) or stated in UNREAD_UNITS:
        return None
    return stated or _USUAL_UNITS.get(metal(name) or "", "%")


def stated_grade_unit(name: str) -> str | None:
    """The unit that a name spells out, as Cu_ppm does."""
    return next((unit for pattern, unit in _UNITS.items() if re.search(pattern, name.lower())), None)


def metal(name: str) -> str | None:
    """The symbol of what a grade's name speaks of.

    >>> metal("Ley de cobre"), metal("au_final"), metal("cost")
    ('cu', 'au', None)
    """
    found = _GRADE.fullmatch(plain(name)) or _GRADE.fullmatch(plain(re.split(r"[\W_]", name.strip())[0]))
    return _METAL_OF_WORD.get(found["metal"]) if found else None


def in_natural_order(names: list[str]) -> list[str]:
    """With au_2 before au_10."""
    return sorted(names, key=lambda name: re.sub(r"\d+", lambda digits: digits[0].zfill(12), name))


_CODE_WORDS = re.compile(
    r"rock|roca|rocha|lith\w*|lito\w*|geol\w*|zon[ea]|dom|domain|dominio|material|alt|alteration|weathering|oxidation"
    r"|\w*(code|codigo|type|tipo|class|clase|classe)|cat|category|categoria|flag|ug|phase|fase|stage|pushback|seam"
)
_MEASUREMENT_WORDS = re.compile(
    r"rec|recov\w*|recup\w*|rqd|rmr|gsi|ucs|bwi|wi|axb|hardness|dureza|strength|moisture|humedad|umidade|porosity|yield"
    r"|depth|prof\w*|dist|distance|distancia|thick|thickness|espesor|width|height|dip|azimuth|cost|costo|custo|price"
    r"|nsr|revenue|count|n?samp\w*|n?holes|n?comps|muestras|pct|percent|ppm|ppb|gpt|throughput|tph|variance"
)


def words(name: str) -> list[str]:
    """The plain words of a name.

    >>> words("DryTonnes_2")
    ['dry', 'tonnes']
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return [plain(word) for word in re.findall(r"[^\W\d_]+", spaced)]


def sounds_like_codes(name: str) -> bool:
    """Whether a column's name ends in a word for a class of rock.

    >>> [sounds_like_codes(name) for name in ("ROCKTYPE", "cu_domain", "Lito2", "rock_strength")]
    [True, True, True, False]
    """
    return any(_CODE_WORDS.fullmatch(word) for word in words(name)[-1:])


def sounds_measured(name: str) -> bool:
    """Whether a column's name is that of a grade or another quantity, or gives a unit.

    >>> [sounds_measured(name) for name in ("Cu", "CuRecovery", "E (GPa)", "recovery_zone", "unit")]
    [True, True, True, False, False]
    """
    has_unit = re.search(r"%|[(\[]\s*(m|ft|mm|t|[kMG]Pa|deg|°|\$|\w+/\w+)\s*[)\]]", name)
    is_quantity = any(_MEASUREMENT_WORDS.fullmatch(word) for word in words(name))
    return bool(grade_unit(name)) or (bool(has_unit or is_quantity) and not sounds_like_codes(name))
