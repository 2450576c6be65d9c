"""Small workbooks with a model saved as Solver saves it."""

import math

import xlsxwriter

CODES = {"<=": 1, "=": 2, ">=": 3, "int": 4, "bin": 5, "dif": 6}

# Maximise 3 x + 5 y with x <= 4, 2 y <= 12 and 3 x + 2 y <= 18. The optimum is 36 at (2, 6).
CELLS = {
    "B1": "doors", "C1": "windows", "A2": "made", "B2": 1, "C2": 1,
    "A3": "profit", "B3": 3, "C3": 5, "D3": "=SUMPRODUCT(B2:C2,B3:C3)",
    "A4": "plant 1", "D4": "=B2", "E4": 4,
    "A5": "plant 2", "D5": "=2*C2", "E5": 12,
    "A6": "plant 3", "D6": "=3*B2+2*C2", "E6": 18,
}  # fmt: skip
LIMITS = ("@$D$4:$D$6", "<=", "@$E$4:$E$6")


def write_model(
    path, cells=None, constraints=(LIMITS,), sheet="Plan", names=None, merged=(), other=None, scope=1, **settings
):
    """In a reference, @ stands for the model's sheet. A scope of -1 saves the model for the whole workbook."""
    prefix = "'" + sheet.replace("'", "''") + "'!"
    saved = {"opt": "@$D$3", "adj": "@$B$2:$C$2", "typ": 1, "neg": 1, "eng": 1, "num": len(constraints)}
    for number, (left, relation, right) in enumerate(constraints, 1):
        saved |= {f"lhs{number}": left, f"rel{number}": CODES[relation], f"rhs{number}": right}
    with xlsxwriter.Workbook(path) as book:
        for name, content in {"Other data": other or {}, sheet: CELLS | (cells or {})}.items():
            page = book.add_worksheet(name)
            for area in merged if name == sheet else ():
                page.merge_range(area, None)
            for address, value in content.items():
                if ":" in address:
                    page.write_array_formula(address, value)
                elif value is not None:
                    page.write(address, value)
        page.activate()
        for name, value in (names or {}).items():
            book.define_name(name, "=" + str(value).replace("@", prefix))
        for key, value in (saved | settings).items():
            if value is not None:
                book.defined_names.append([f"solver_{key}", scope, str(value).replace("@", prefix), True])
    return path


def extra(*constraints):
    return {"constraints": [LIMITS, *constraints]}


# Each is a change to the model above, with its objective and variables, worked out by hand.
SOLVED = {
    "plain": ({}, 36, [2, 6]),
    "awkward sheet name": ({"sheet": "План! д'Арк, 1"}, 36, [2, 6]),
    "saved for the whole workbook": ({"scope": -1}, 36, [2, 6]),
    "named ranges": (
        {"names": {"made": "@$B$2:$C$2", "cap": "@$E$4:$E$6", "most": 1}, "adj": "made"}
        | {"constraints": [(LIMITS[0], "<=", "cap"), ("@$B$2", "<=", "most")]},
        33,
        [1, 6],
    ),
    "matrix products": (
        {
            "cells": {"B4": 1, "C4": 0, "B5": 0, "C5": 2, "B6": 3, "C6": 2, "D4": None, "D5": None, "D6": None}
            | {"D4:D6": "{=MMULT(B4:C6,TRANSPOSE(B2:C2))}", "D3": "{=MMULT(B3:C3,TRANSPOSE(B2:C2))}"}
        },
        36,
        [2, 6],
    ),
    "a later cell of an array formula": ({"cells": {"G1:H1": "{=B2:C2*2}"}} | extra(("@$H$1", "<=", 6)), 27, [4, 3]),
    "overlapping union": ({"adj": "@$B$2,@$B$2:$C$2"}, 36, [2, 6]),
    "another sheet": ({"other": {"A1": 5}} | extra(("@$C$2", "<=", "'Other data'!$A$1")), 33, [8 / 3, 5]),
    "blank right side": (extra(("@$B$2", "<=", "@$H$9")), 30, [0, 6]),
    "formula on the right": (extra(("@$C$2", "<=", "@$E$4/2+1")), 27, [4, 3]),
    "variables on the right": (extra(("@$C$2", "<=", "@$B$2")), 28.8, [3.6, 3.6]),
    "formula over a range": ({"constraints": [(LIMITS[0], "<=", "@$E$4:$E$6*2")]}, 72, [4, 12]),
    "integers": (extra(("@$C$2", "<=", "@$B$2"), ("@$B$2:$C$2", "int", '"целое"')), 27, [4, 3]),
    "integers ignored": (
        extra(("@$C$2", "<=", "@$B$2"), ("@$B$2:$C$2", "int", "integer")) | {"rlx": 1},
        28.8,
        [3.6, 3.6],
    ),
    "a binary in IF": ({"cells": {"D3": "=IF(B2=1,7,0)+5*C2"}} | extra(("@$B$2", "bin", "binary")), 37, [1, 6]),
    "value of": ({"typ": 3, "val": 19} | extra(("@$B$2", "=", 3)), 19, [3, 2]),
    "no objective": ({"opt": None} | extra(("@$D$5:$D$6", ">=", "@$E$5:$E$6")), None, [2, 6]),
    "negative lower bound": ({"typ": 2} | extra(("@$B$2", ">=", -2)), -6, [-2, 0]),
    "stale constraint": (extra(("#REF!", "<=", 0)) | {"num": 1}, 36, [2, 6]),
    "constant in the objective": ({"cells": {"D3": "=3*B2+5*C2-1000000"}}, 36 - 1e6, [2, 6]),
    "merged cells": (
        {
            "merged": ["G1:H1", "G2:H2"],
            "cells": {"G1": 0, "G2": "=G1", "D3": "=3*B2+5*C2-G1"},
            "adj": "@$B$2:$C$2,@$G$1:$H$1",
        }
        | extra(("@$G$2:$H$2", ">=", 1)),
        35,
        [2, 6, 1],
    ),
}

REFUSED = {
    "text": ({"cells": {"E5": "twelve"}}, "invalid", 'E5 is the text "twelve"'),
    "text in a variable": ({"cells": {"C2": "x"}}, "invalid", "C2 is the text"),
    "error": ({"cells": {"B3": "=1/0"}}, "invalid", "B3 (which D3 depends on) is the error #DIV/0!"),
    "chance": ({"cells": {"D6": "=3*B2+2*C2+RAND()"}}, "unsupported", "D6 uses RAND"),
    "out of reach": (extra(("@$F$1", ">=", 99)) | {"cells": {"F1": "=B2*C2"}}, "not_found", "does not prove"),
    "deleted": (extra(("@$B$2", "<=", "@#REF!")), "unsupported", "$B$2) refers to deleted cells"),
    "infeasible": (extra(("@$C$2", ">=", 7)), "infeasible", ": D5<=E5, C2>=7."),
    "a constraint that no variable moves": (extra(("@$E$4", ">=", 5)), "infeasible", "do not affect E4>=5, which"),
    "a target that no variable moves": (
        {"cells": {"D3": "=B3*C3"}, "typ": 3, "val": 20},
        "infeasible",
        "do not affect D3=20, which",
    ),
    "crossed bounds": (extra(("@$B$2", ">=", 3), ("@$B$2", "<=", 2)), "infeasible", ": B2>=3, B2<=2."),
    "unbounded": ({"constraints": [("@$D$4", "<=", 4)]}, "unbounded", "nothing stops C2"),
}

# Each is a change to the model above that is not linear, with its best value, and the cell that bends.
SEARCHED = {
    "product": ({"cells": {"D6": "=B2*C2"}}, 39, "D6"),
    "kink far away": ({"cells": {"F1": "=MIN(B2,5000000)", "D4": "=F1"}}, 36, "F1 (which D4 depends on)"),
    "a small step behind a large slope": (
        {"cells": {"F1": "=IF(B2>20,0.001,0)+B2", "D4": "=F1+0"}},
        36,
        "F1 (which D4 depends on)",
    ),
    "ratio": ({"cells": {"D4": "=B2/C2"}}, 36, "D4"),
    "a ratio further back": ({"cells": {"F1": "=B2/C2", "D4": "=F1+0"}}, 36, "F1 (which D4 depends on)"),
    "steps": ({"cells": {"D3": "=IF(B2>3,100,0)+5*ROUNDDOWN(C2,0)"}}, 120, "D3"),
    "a wall at zero": ({"cells": {"D3": "=LN(B2-1.9)+LN(C2)"}}, math.log(2.05 * 3.075), ""),
    "integers": ({"cells": {"D3": "=B2*C2"}} | extra(("@$B$2:$C$2", "int", "integer")), 12, "D3"),
    "one integer": ({"cells": {"D3": "=B2*C2-(C2-4.4)^2"}} | extra(("@$C$2", "int", "integer")), 40 / 3 - 0.16, "D3"),
    "value of": ({"cells": {"D3": "=B2^3+C2^3"}, "typ": 3, "val": 50}, 50, "D3"),
    "all different": (extra(("@$B$2:$C$2", "dif", "AllDifferent")), 13, "all different"),
    "a function of an array": ({"cells": {"D3": "=SUMPRODUCT(ABS(B2:C2-B3:C3))"}, "typ": 2}, 1 / 3, "D3"),
}
