"""The fields that a workbook keeps for its linked data types, such as the price of a share."""

from collections.abc import Callable
from xml.etree.ElementTree import Element

from xlforecast.calculation.scalars import Value

# By their names in lower case.
Fields = dict[str, Value]


def read_linked_data(part: Callable[[str], Element]) -> list[Fields]:
    """Read the fields of each linked value, in the order in which cells refer to them.

    `part` gives a part of the file by its name.
    """
    metadata, structures = part("xl/metadata.xml"), part("xl/richData/rdrichvaluestructure.xml")
    records: list[Fields] = []
    for record in part("xl/richData/rdrichvalue.xml").findall("{*}rv"):
        pairs = zip(structures[int(record.attrib["s"])], record.findall("{*}v"), strict=False)
        records.append(
            {
                key.attrib["n"].lower(): (field.text or "") if key.get("t") == "s" else float(field.text or 0)
                for key, field in pairs
                if key.get("t", "d") in ("s", "d", "i") or key.attrib["n"] == "%cvi"
            }
        )
    # A cell's record may only point at the one that holds its fields.
    records = [records[int(record["%cvi"])] if "%cvi" in record else record for record in records]
    places = [int(entry.attrib["i"]) for entry in metadata.findall(".//{*}rvb")]
    numbers = (int(entry.attrib["v"]) for entry in metadata.findall("{*}valueMetadata/{*}bk/{*}rc"))
    return [records[places[number]] if number < len(places) else {} for number in numbers]
