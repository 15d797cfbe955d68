"""The names on a map: of vertices, streets and landmarks, whatever their case and accents."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cached_property, lru_cache

import numpy as np

from oddpath_client.geo.edge_lines import Ids
from oddpath_client.graph import Graph
from oddpath_client.graph.lookup import close_names

# Letters that Unicode does not take apart into a plain one and an accent.
_PLAIN_LETTERS = str.maketrans(
    {"ø": "o", "ł": "l", "đ": "d", "ð": "d", "ħ": "h", "\u0131": "i", "æ": "ae", "œ": "oe"}
    | {"þ": "th", "\u00b7": ""}
)
_ACCENTS_AND_APOSTROPHES = re.compile("[\u0300-\u036f'`\u2018\u2019\u02bc]")
_GAPS = re.compile("[\\s.]+|(?<=.)[-\u2010-\u2015]")

# Files and people differ on which of these words they spell out.
_SHORT_FORMS = {
    "street": "st",
    "saint": "st",
    "road": "rd",
    "avenue": "av",
    "ave": "av",
    "lane": "ln",
    "drive": "dr",
    "boulevard": "blvd",
    "place": "pl",
    "square": "sq",
    "court": "ct",
    "crescent": "cres",
    "highway": "hwy",
    "avinguda": "av",
    "avenida": "av",
    "strasse": "str",
    "north": "n",
    "south": "s",
    "east": "e",
    "west": "w",
}


# Each split of a graph indexes its names afresh. This many cover the streets of a large city.
@lru_cache(maxsize=2**16)
def folded(name: str) -> str:
    """A name without its case, accents, apostrophes, hyphens and full stops.

    >>> folded("Rue de l'Église") == folded("RUE DE LEGLISE")
    True
    """
    plain = _ACCENTS_AND_APOSTROPHES.sub("", unicodedata.normalize("NFKD", name).casefold())
    return " ".join(_GAPS.sub(" ", plain.translate(_PLAIN_LETTERS)).split())


def names_in(label: str) -> list[str]:
    """An edge's label may list several names, as OpenStreetMap and OSMnx write them."""
    if label.startswith("[") and label.endswith("]"):
        quoted = re.findall(r"'([^']+)'|\"([^\"]+)\"", label)
        return [single or double for single, double in quoted] or [label]
    return [name.strip() for name in re.split(r";| / ", label) if name.strip()]


class Gazetteer:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph

    def street(self, name: str, *, loosely: bool = False) -> Ids:
        """The edges with this name or alias.

        Unless `loosely`, edges whose own name differs from it only in case hide all others.
        """
        labels = self.street_labels.get(self._street_key(name), [])
        if not loosely:
            alike = [each for each in labels if each.casefold() == name.casefold()]
            if edges := [edge for each in alike for edge in self._named.get(each, ())]:
                return np.sort(edges)
        tables = (self._named, self._aliased)
        edges = [edge for each in labels for table in tables for edge in table.get(each, ())]
        return np.unique(np.array(edges, int))

    def is_street(self, name: str) -> bool:
        return self._street_key(name) in self.street_labels

    def street_name(self, name: str) -> str:
        """The file's own spelling of a street's name."""
        key = self._street_key(name)
        label = self.street_labels[key][0]
        return next((each for each in names_in(label) if folded(each) == key), label)

    def vertices(self, name: str) -> list[int]:
        return self.vertex_names.get(folded(name), [])

    def vertex_label(self, vertex: int) -> str:
        """A vertex's alias, or else its name."""
        aliases = self._graph.labels.vertex_aliases
        return (aliases is not None and aliases[vertex]) or str(self._graph.vertex_name(vertex))

    def landmarks(self, name: str) -> list[int]:
        """Positions in `labels.landmarks`. A kind in brackets, as in "Mill (pub)", narrows them."""
        if found := self.landmark_names.get(folded(name)):
            return found
        stem, bracket, kind = name.rstrip().removesuffix(")").rpartition("(")
        landmarks = self._graph.labels.landmarks
        if not bracket or landmarks is None:
            return []
        found = self.landmark_names.get(folded(stem), [])
        return [at for at in found if folded(landmarks.kinds[at]) == folded(kind)]

    def close_to(self, name: str, *, landmarks: bool = True, vertices: bool = False) -> list[str]:
        """Up to three names that `name` may have been meant as."""
        spelled: dict[str, str] = {}
        if landmarks and (listed := self._graph.labels.landmarks):
            spelled |= {key: listed.names[at[0]] for key, at in self.landmark_names.items()}
        if vertices:
            spelled |= {key: self.vertex_label(at[0]) for key, at in self.vertex_names.items()}
        wanted, keys = folded(name), [*spelled, *self.street_labels]
        if not (close := close_names(wanted, keys)):
            # A misspelt word may be only a small part of a long name.
            words = close_names(wanted, {word for key in keys for word in key.split()})
            close = [key for word in words[:1] for key in keys if word in key.split()][:3]
        return [spelled.get(key) or self.street_name(key) for key in close]

    def _street_key(self, name: str) -> str:
        key = name if name in self.street_labels else folded(name)
        return key if key in self.street_labels else self._by_short_form.get(_shortened(key), key)

    @cached_property
    def _by_short_form(self) -> dict[str, str]:
        return {_shortened(key): key for key in self.street_labels}

    @cached_property
    def street_labels(self) -> dict[str, list[str]]:
        """For each folded name, the edge labels that have it."""
        labels: dict[str, list[str]] = {}
        for label in {**self._named, **self._aliased}:
            for key in dict.fromkeys(
                map(folded, [label, " / ".join(names_in(label)), *names_in(label)])
            ):
                labels.setdefault(key, []).append(label)
        return labels

    @cached_property
    def vertex_names(self) -> dict[str, list[int]]:
        """For each folded name or alias that is more than a number, its vertices."""
        labels = self._graph.labels
        lists = [each for each in (labels.vertex_aliases, labels.vertex_names) if each is not None]
        found: dict[str, list[int]] = {}
        for names in lists:
            if not isinstance(names, range) and getattr(names, "dtype", "O") != np.int64:
                found |= _by_folded_name(names)
        return found

    @cached_property
    def landmark_names(self) -> dict[str, list[int]]:
        landmarks = self._graph.labels.landmarks
        return {} if landmarks is None else _by_folded_name(landmarks.names)

    @cached_property
    def _named(self) -> dict[str, list[int]]:
        return _by_label(self._graph.labels.edge_names)

    @cached_property
    def _aliased(self) -> dict[str, list[int]]:
        return _by_label(self._graph.labels.edge_aliases)


def _shortened(key: str) -> str:
    return " ".join(_SHORT_FORMS.get(word, word) for word in key.split())


def _by_label(labels: Iterable[str] | None) -> dict[str, list[int]]:
    edges: dict[str, list[int]] = {}
    for edge, label in enumerate(() if labels is None else labels):
        if label:
            edges.setdefault(label, []).append(edge)
    return edges


def _by_folded_name(names: Iterable[object]) -> dict[str, list[int]]:
    found: dict[str, list[int]] = {}
    for at, name in enumerate(names):
        if isinstance(name, str) and name.strip("0123456789.,- "):
            found.setdefault(folded(name), []).append(at)
    return found
