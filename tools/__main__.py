import sys

from tools import calc_types, catalogue, reference

STEPS = {"catalogue": catalogue, "calc_types": calc_types, "reference": reference}

for name in sys.argv[1:] or STEPS:
    for path, content in STEPS[name].generate().items():
        if not path.exists() or path.read_bytes() != content:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
            print(path)
