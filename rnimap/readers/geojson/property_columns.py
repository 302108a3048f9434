"""The properties of a large, regular GeoJSON collection, read by Arrow straight into columns."""

import msgspec
import numpy as np
import pyarrow
import pyarrow.json

from rnimap.readers.table import Distinct

_SAMPLE = 2000
_MOST_SAMPLED_NAMES = 200
_PLAIN_TYPES = (pyarrow.null(), pyarrow.bool_(), pyarrow.int64(), pyarrow.float64(), pyarrow.string())
_ONE_OBJECT_A_LINE = bytes.maketrans(b"\n\r\0", b"  \n")


def plain_columns(properties: list[msgspec.Raw]) -> dict[str, Distinct] | None:
    """None unless each property has one plain type throughout, so that Arrow changes no value."""
    sample = [msgspec.json.decode(each) for each in properties[:: 1 + len(properties) // _SAMPLE]]
    if not all(isinstance(each, dict) for each in sample) or len(set().union(*sample)) > _MOST_SAMPLED_NAMES:
        return None
    # Naming the text columns keeps Arrow from taking an id for a date.
    texts = {name: pyarrow.string() for each in sample for name, value in each.items() if isinstance(value, str)}
    options = pyarrow.json.ParseOptions(explicit_schema=pyarrow.schema(texts))
    lines = b"\0".join(properties).translate(_ONE_OBJECT_A_LINE)
    try:
        table = pyarrow.json.read_json(pyarrow.BufferReader(lines), parse_options=options)
        if len(table) != len(properties) or not all(kind in _PLAIN_TYPES for kind in table.schema.types):
            return None
        coded = {
            name: table[name].combine_chunks().dictionary_encode()
            for name in table.column_names
            if table[name].null_count < len(table)
        }
        empty = Distinct(np.full(len(table), -1), [])
        return {
            name: Distinct(coded[name].indices.fill_null(-1).to_numpy(), coded[name].dictionary.to_pylist())
            if name in coded
            else empty
            for name in dict.fromkeys([*(name for each in sample for name in each), *table.column_names])
        }
    except pyarrow.ArrowException:  # mixed types, or a repeated name
        return None
