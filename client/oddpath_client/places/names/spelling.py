"""When two spellings are one name: case, accents, umlauts written out, and short forms."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cached_property, lru_cache
from itertools import islice, product

# Letters that Unicode does not take apart into a plain one and an accent.
_PLAIN_LETTERS = str.maketrans(
    {"ø": "o", "ł": "l", "đ": "d", "ð": "d", "ħ": "h", "\u0131": "i", "æ": "ae", "œ": "oe"}
    | {"þ": "th", "\u00b7": ""}
)
_ACCENTS_AND_APOSTROPHES = re.compile("[\u0300-\u036f'`\u2018\u2019\u02bc]")
_GAPS = re.compile("[\\s.]+|(?<=.)[-\u2010-\u2015]")
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ø": "oe", "å": "aa"})
_MARKED_UMLAUTS = str.maketrans({"ä": "a:", "ö": "o:", "ü": "u:", "ø": "o/", "å": "a*"})

# Each entry is one word and its short forms. A short form may stand for several words, which do
# not thereby stand for each other.
_SHORT_FORMS = """
    street st str, saint st, sainte ste, road rd, avenue avinguda avenida av ave avda avd avn,
    lane ln, drive dr drv, boulevard blvd bd bld boul bvd, place pl, square sq, court ct crt,
    crescent cres cr, highway hwy, parkway pkwy pky, freeway fwy, expressway expy expwy,
    turnpike tpke, terrace ter terr tce, circle cir, close cl, gardens gdns, grove gr grv,
    trail trl, alley aly, plaza plz pza pl, parade pde, esplanade esp, way wy, bridge br brg,
    route rte rt, bypass byp, causeway cswy, crossing xing, junction jct jn, extension ext,
    heights hts, park pk, point pt, mount mt, mountain mtn, fort ft, center centre ctr, green grn,
    great gt, upper upr, lower lwr, station stn, doctor dr, junior jr, general gen gral,
    professor prof, north n nth, south s sth, east e, west w, northeast ne, northwest nw,
    southeast se, southwest sw, first 1st, second 2nd, third 3rd, fourth 4th, fifth 5th, sixth 6th,
    seventh 7th, eighth 8th, ninth 9th, tenth 10th, eleventh 11th, twelfth 12th,
    strasse str, platz pl, gasse g, sankt st, doktor dr, burgermeister buergermeister bgm,
    straat str, laan ln, plein pl pln, steenweg stwg, sint st, burgemeester burg,
    gatan g, gate gt, vagen vaegen v, veien vn, rue r, chemin ch chem, impasse imp, allee all,
    faubourg fg fbg, mont mt, docteur dr, calle c cl, carrer c, carretera ctra, paseo po,
    passeig pg, placa pl, camino cno, san s, sant st, santa sta, santo sto, rua r, praca pc pca,
    travessa tv trav, alameda al, estrada estr, rodovia rod, doutor dr, via v, viale vle,
    piazza pza pzza, corso cso, ulica ulice ulitsa ul, aleja aleje al, plac pl, osiedle os,
    swietego sw, namesti nam, utca u, strada str, bulevardul bd, caddesi cd cad, sokak sk sok,
    jalan jl jln, улица ул, проспект пр просп, переулок пер, площадь пл, вулиця вул
"""

# Polish maps leave out the word for street, and Polish addresses have it.
_OPTIONAL = ("ul", "ulica")

# Where a space is a matter of taste: before an ending such as -strasse, and in a road's number.
_ENDINGS = "strasse|str|weg|platz|gasse|allee|straat|laan|plein|gatan|gate|vae?gen|veien"
_JOINTS = re.compile(rf"(?<=\w\w)(?=(?:{_ENDINGS})\b)|(?<=[^\W\d])(?=\d)|[(),/]")
# Without its full stop, such an ending is just the end of a word.
_CUT_ENDING = re.compile(r"(?<=\w{3})(?=(?:pl|g|ln|v|vn|gt)\.)")
_DOTTED_TITLE = re.compile(r"\b([pcv])\.(zz?a|so|le)\b")
_QUADRANT = re.compile(r"\b(n|s)(?:orth|outh)? (e|w)(?:ast|est)?\b")

# A name with four words that each have several short forms stays below this.
_MOST_READINGS = 5000


# Each split of a graph indexes its names afresh. This many cover the streets of a large city.
@lru_cache(maxsize=2**16)
def folded(name: str) -> str:
    """A name without its case, accents, apostrophes, hyphens and full stops.

    >>> folded("Rue de l'Église") == folded("RUE DE LEGLISE")
    True
    """
    plain = _ACCENTS_AND_APOSTROPHES.sub("", unicodedata.normalize("NFKD", name).casefold())
    return " ".join(_GAPS.sub(" ", plain.translate(_PLAIN_LETTERS)).split())


@lru_cache(maxsize=2**16)
def with_umlauts(name: str) -> str:
    """`folded`, but keeping the letters that make another word: Schönweg is not Schonweg."""
    return folded(_lower(name).translate(_MARKED_UMLAUTS))


class Spellings:
    """Finds names by the other ways in which people write them.

    >>> Spellings(["Küferstraße", "Mount Road"]).fitting("Kuefer Str.")
    ['Küferstraße']
    """

    def __init__(self, names: Iterable[str]) -> None:
        self._names = names

    def fitting(self, text: str) -> list[str]:
        """Those with the same umlauts, written out or not; failing that, those with any."""
        if not any(map(str.isalpha, text)):
            return []
        for write_out, by_words in zip((True, False), self._by_words, strict=True):
            readings = product(*map(_forms, _words(text, write_out)))
            keys = (" ".join(filter(None, each)) for each in islice(readings, _MOST_READINGS))
            if found := [name for key in keys for name in by_words.get(key, ())]:
                return list(dict.fromkeys(found))
        return []

    @cached_property
    def _by_words(self) -> tuple[dict[str, list[str]], dict[str, list[str]]]:
        tables: tuple[dict[str, list[str]], dict[str, list[str]]] = {}, {}
        for name in self._names:
            for write_out, table in zip((True, False), tables, strict=True):
                table.setdefault(" ".join(_words(name, write_out or name.isascii())), []).append(
                    name
                )
        return tables


def _lower(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


@lru_cache(maxsize=2**16)
def _words(name: str, write_out_umlauts: bool) -> tuple[str, ...]:
    name = _lower(name).translate(_UMLAUTS) if write_out_umlauts else _lower(name)
    if "." in name:
        name = _CUT_ENDING.sub(" ", _DOTTED_TITLE.sub(r"\1\2", name))
    return tuple(_QUADRANT.sub(r"\1\2", _JOINTS.sub(" ", folded(name))).split())


@lru_cache(maxsize=1024)
def _forms(word: str) -> list[str]:
    entries = (entry.split() for entry in _SHORT_FORMS.split(","))
    forms = [word, *(form for entry in entries if word in entry for form in entry)]
    return list(dict.fromkeys(forms + [""] * (word in _OPTIONAL)))
