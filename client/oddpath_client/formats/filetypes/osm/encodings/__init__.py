"""The encodings of OpenStreetMap, each of which feeds a `Collector`."""
