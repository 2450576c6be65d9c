import sys

from tools import calc_types, calendar_names, catalogue, reference, sample_data, workbooks

STEPS = {
    "sample_data": sample_data,
    "calendar_names": calendar_names,
    "catalogue": catalogue,
    "calc_types": calc_types,
    "reference": reference,
    "workbooks": workbooks,
}

for name in sys.argv[1:] or STEPS:
    for path, content in STEPS[name].generate().items():
        if not path.exists() or path.read_bytes() != content:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
            print(path)
