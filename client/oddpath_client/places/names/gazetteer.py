"""The names on a map: of vertices, streets and landmarks, however they are spelled."""

import re
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from oddpath_client.errors import InvalidInputError
from oddpath_client.geo.edge_lines import Ids
from oddpath_client.graph import Graph
from oddpath_client.graph.lookup import close_names
from oddpath_client.places.names.spelling import Spellings, folded, with_umlauts

__all__ = ["SETTLEMENTS", "Gazetteer", "folded", "names_in"]

SETTLEMENTS = ("city", "town", "village", "borough", "suburb", "quarter", "hamlet")


class _Street(NamedTuple):
    name: str
    """As the file first spells it."""
    labels: list[str]
    """The edge labels that have it."""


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
        """The edges with this name or alias. A spelling that fits two streets is an error.

        Unless `loosely`, edges whose own name differs from it only in case hide all others.
        """
        labels = [label for each in self._fitting(name) for label in each.labels]
        if not loosely:
            alike = [each for each in labels if each.casefold() == name.casefold()]
            if edges := [edge for each in alike for edge in self._named.get(each, ())]:
                return np.sort(edges)
        self._check_is_one(name)
        return self._edges(labels)

    def is_street(self, name: str) -> bool:
        return bool(self._fitting(name))

    def street_name(self, name: str) -> str:
        """The file's own spelling of a street's name."""
        return self._fitting(name)[0].name

    def streets_called(self, name: str) -> list[str]:
        """The file's own spelling of each street that `name` fits."""
        return [each.name for each in self._fitting(name)]

    def vertices(self, name: str) -> list[int]:
        """Another spelling of a vertex's name counts only where it is no street or landmark."""
        if found := self.vertex_names.get(folded(name)):
            return found
        if folded(name) in self.landmark_names or self.is_street(name):
            return []
        return _positions(self.vertex_names, self._vertex_spellings.fitting(name))

    def vertex_label(self, vertex: int) -> str:
        """A vertex's alias, or else its name."""
        aliases = self._graph.labels.vertex_aliases
        return (aliases is not None and aliases[vertex]) or str(self._graph.vertex_name(vertex))

    def landmarks(self, name: str) -> list[int]:
        """Positions in `labels.landmarks`. A kind in brackets, as in "Mill (pub)", narrows them."""
        if found := self.landmark_names.get(folded(name)):
            return found
        if not self.is_street(name):
            if found := _positions(self.landmark_names, self._landmark_spellings.fitting(name)):
                return found
        stem, bracket, kind = name.rstrip().removesuffix(")").rpartition("(")
        landmarks = self._graph.labels.landmarks
        if not bracket or landmarks is None:
            return []
        found = self.landmark_names.get(folded(stem), [])
        return [at for at in found if folded(landmarks.kinds[at]) == folded(kind)]

    def settlements(self, text: str, *, whole_words: bool = False) -> list[str]:
        """The folded names of the towns and villages that have these words, the largest first."""
        wanted = f" {folded(text)}" + " " * whole_words
        return [key for key in self._settlements if wanted in f" {key} "]

    def close_to(self, name: str, *, landmarks: bool = True, vertices: bool = False) -> list[str]:
        """Up to three names that `name` may have been meant as."""
        spelled = {key: names[0] for key, names in self.street_names.items()}
        if landmarks and (listed := self._graph.labels.landmarks):
            spelled |= {key: listed.names[at[0]] for key, at in self.landmark_names.items()}
        if vertices:
            spelled |= {key: self.vertex_label(at[0]) for key, at in self.vertex_names.items()}
        wanted = folded(name)
        if not (close := close_names(wanted, spelled)):
            # A misspelt word may be only a small part of a long name.
            words = close_names(wanted, {word for key in spelled for word in key.split()})
            close = [key for word in words[:1] for key in spelled if word in key.split()]
        towns = self.settlements(name) if landmarks and len(wanted) > 2 else []
        return [spelled[key] for key in dict.fromkeys(towns + close)][:3]

    def _fitting(self, name: str) -> list[_Street]:
        if exact := self._streets.get(with_umlauts(name)):
            return [exact]
        return [self._streets[with_umlauts(each)] for each in self._street_spellings.fitting(name)]

    def _check_is_one(self, name: str) -> None:
        """Several names are one street if they are aliases: one has the edges of them all."""
        if len(fitting := self._fitting(name)) > 1:
            edges = [self._edges(each.labels) for each in fitting]
            if max(map(len, edges)) < len(np.unique(np.concatenate(edges))):
                choices = " or ".join(sorted(repr(each.name) for each in fitting))
                raise InvalidInputError(f"{name!r} could be {choices}: give the one that you mean")

    def _edges(self, labels: list[str]) -> Ids:
        tables = (self._named, self._aliased)
        edges = [edge for each in labels for table in tables for edge in table.get(each, ())]
        return np.unique(np.array(edges, int))

    @cached_property
    def _streets(self) -> dict[str, _Street]:
        streets: dict[str, _Street] = {}
        for label in {**self._named, **self._aliased}:
            names = {with_umlauts(each): label for each in (label, " / ".join(names_in(label)))}
            for key, name in (names | {with_umlauts(n): n for n in names_in(label)}).items():
                streets.setdefault(key, _Street(name, [])).labels.append(label)
        return streets

    @cached_property
    def street_names(self) -> dict[str, list[str]]:
        """For each folded name, the streets that have it, as the file spells them."""
        names: dict[str, list[str]] = {}
        for street in self._streets.values():
            names.setdefault(folded(street.name), []).append(street.name)
        return names

    @cached_property
    def _street_spellings(self) -> Spellings:
        return Spellings(each.name for each in self._streets.values())

    @cached_property
    def _vertex_spellings(self) -> Spellings:
        labels = self._graph.labels
        lists = [each for each in (labels.vertex_aliases, labels.vertex_names) if each is not None]
        vertices = (at[0] for at in self.vertex_names.values())
        return Spellings(str(names[vertex]) for vertex in vertices for names in lists)

    @cached_property
    def _landmark_spellings(self) -> Spellings:
        landmarks = self._graph.labels.landmarks
        return Spellings(() if landmarks is None else landmarks.names)

    @cached_property
    def _settlements(self) -> list[str]:
        landmarks = self._graph.labels.landmarks
        named = () if landmarks is None else zip(landmarks.names, landmarks.kinds, strict=True)
        ranked = sorted(
            (SETTLEMENTS.index(kind), len(name), folded(name))
            for name, kind in named
            if kind in SETTLEMENTS
        )
        return list(dict.fromkeys(key for _, _, key in ranked))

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


def _positions(by_folded_name: dict[str, list[int]], names: list[str]) -> list[int]:
    return sorted({at for name in names for at in by_folded_name.get(folded(name), ())})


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
