"""The protobuf messages of an OpenStreetMap PBF file, with only the fields that are read.

A way's packed fields are declared as bytes, so that those of a whole block can be joined and
decoded in one call.
"""

from typing import Any

import numpy as np
from google.protobuf import descriptor_pb2, descriptor_pool, message_factory

from oddpath_client.geo.noding.lines import Positions

_FIELDS = {
    "BlobHeader": "bytes type 1, int32 size 3",
    "Blob": "bytes raw 1, int32 size 2, bytes zlib 3, bytes lz4_raw 6, bytes zstd 7",
    "HeaderBlock": "Box box 1, bytes[] required_features 4",
    "Box": "sint64 west 1, sint64 east 2, sint64 north 3, sint64 south 4",
    "Block": "Strings strings 1, Group[] groups 2, int32 granularity 17, "
    "int64 lat_offset 19, int64 lon_offset 20",
    "Strings": "bytes[] values 1",
    "Group": "Node[] nodes 1, DenseNodes dense 2, Way[] ways 3, Relation[] relations 4",
    "Info": "int32 version 1, bool visible 6",
    "Node": "sint64 id 1, uint32[] keys 2, uint32[] values 3, Info info 4, "
    "sint64 lat 8, sint64 lon 9",
    "DenseInfo": "int32[] versions 1, int32[] visible 6",
    "DenseNodes": "sint64[] ids 1, DenseInfo info 5, sint64[] lat 8, sint64[] lon 9, "
    "uint32[] tags 10",
    "Way": "int64 id 1, bytes keys 2, bytes values 3, Info info 4, bytes nodes 8, "
    "bytes lat 9, bytes lon 10",
    "Relation": "int64 id 1, uint32[] keys 2, uint32[] values 3, Info info 4, "
    "uint32[] roles 8, sint64[] members 9, uint32[] kinds 10",
    "Packed": "bytes data 1",
    "Signed": "sint64[] values 1",
    "Unsigned": "uint32[] values 1",
}
"""The type, name and number of each field. The numbers are those of the format's specification."""

_DEFAULTS = {("Block", "granularity"): "100", ("Info", "visible"): "true"}


def _message_classes() -> dict[str, Any]:
    file = descriptor_pb2.FileDescriptorProto(name="osm.proto")
    for message, fields in _FIELDS.items():
        declared = file.message_type.add(name=message)
        for kind, name, number in map(str.split, fields.split(",")):
            field = declared.field.add(name=name, number=int(number))
            field.label = field.LABEL_REPEATED if kind.endswith("[]") else field.LABEL_OPTIONAL
            kind = kind.removesuffix("[]")
            if kind in _FIELDS:
                field.type, field.type_name = field.TYPE_MESSAGE, f".{kind}"
            else:
                field.type = getattr(field, f"TYPE_{kind.upper()}")
            if (message, name) in _DEFAULTS:
                field.default_value = _DEFAULTS[message, name]
    types = descriptor_pool.DescriptorPool().AddSerializedFile(file.SerializeToString())
    return {
        name: message_factory.GetMessageClass(types.message_types_by_name[name]) for name in _FIELDS
    }


_CLASSES = _message_classes()


def parse(message: str, data: bytes | memoryview) -> Any:
    return _CLASSES[message].FromString(data)


def numbers(field: Any) -> Positions:
    """A repeated field as an array."""
    return np.array(field if len(field) else (), np.int64)


def unpacked(fields: list[bytes], signed: bool) -> tuple[Positions, Positions]:
    """The numbers in some packed fields, one field after another, and how many each field has."""
    data = b"".join(fields)
    message = _CLASSES["Packed"](data=data).SerializeToString()
    values = numbers(parse("Signed" if signed else "Unsigned", message).values)
    # The last byte of each number is the only one below 128.
    last_bytes = np.flatnonzero(np.frombuffer(data, np.uint8) < 128)
    stops = np.cumsum(np.fromiter(map(len, fields), np.int64, len(fields)))
    return values, np.diff(np.searchsorted(last_bytes, stops), prepend=0)
