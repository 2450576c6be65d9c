"""Problems of Hock and Schittkowski (1981), as sheets. In the formulas, a, b, c, d and e are the variables."""

import re

from tests.solver.books import write_model

# The objective; constraints, each to be 0 or at least 0; lower and upper bounds; the start; the published minimum.
PROBLEMS = {
    1: ("100*(b-a^2)^2+(1-a)^2", [], [None, -1.5], [], [-2, 1], 0),
    5: ("SIN(a+b)+(a-b)^2-1.5*a+2.5*b+1", [], [-1.5, -3], [4, 3], [0, 0], -1.9132229),
    6: ("(1-a)^2", ["10*(b-a^2) ="], [], [], [-1.2, 1], 0),
    7: ("LN(1+a^2)-b", ["(1+a^2)^2+b^2-4 ="], [], [], [2, 2], -1.7320508),
    10: ("a-b", ["2*a*b-3*a^2-b^2+1 >="], [], [], [-10, 10], -1),
    14: ("(a-2)^2+(b-1)^2", ["a-2*b+1 =", "1-a^2/4-b^2 >="], [], [], [2, 2], 1.3934650),
    15: ("100*(b-a^2)^2+(1-a)^2", ["a*b-1 >=", "a+b^2 >="], [], [0.5], [-2, 1], 306.5),
    18: ("0.01*a^2+b^2", ["a*b-25 >=", "a^2+b^2-25 >="], [2, 0], [50, 50], [2, 2], 5),
    19: (
        "(a-10)^3+(b-20)^3",
        ["(a-5)^2+(b-5)^2-100 >=", "82.81-(b-5)^2-(a-6)^2 >="],
        [13, 0], [100, 100], [20.1, 5.84], -6961.81381,
    ),
    26: ("(a-b)^2+(b-c)^4", ["(1+b^2)*a+c^4-3 ="], [], [], [-2.6, 2, 2], 0),
    29: ("0-a*b*c", ["48-a^2-2*b^2-4*c^2 >="], [], [], [1, 1, 1], -22.627417),
    33: (
        "(a-1)*(a-2)*(a-3)+c", ["c^2-a^2-b^2 >=", "a^2+b^2+c^2-4 >="], [0, 0, 0], [None, None, 5],
        [0, 0, 3], -4.5857864,
    ),
    34: ("0-a", ["b-EXP(a) >=", "c-EXP(b) >="], [0, 0, 0], [100, 100, 10], [0, 1.05, 2.9], -0.83403245),
    39: ("0-a", ["b-a^3-c^2 =", "a^2-b-d^2 ="], [], [], [2, 2, 2, 2], -1),
    40: ("0-a*b*c*d", ["a^3+b^2-1 =", "a^2*d-c =", "d^2-b ="], [], [], [0.8] * 4, -0.25),
    43: (
        "a^2+b^2+2*c^2+d^2-5*a-5*b-21*c+7*d",
        ["8-a^2-b^2-c^2-d^2-a+b-c+d >=", "10-a^2-2*b^2-c^2-2*d^2+a+d >=", "5-2*a^2-b^2-c^2-2*a+b+d >="],
        [], [], [0] * 4, -44,
    ),
    64: (
        "5*a+50000/a+20*b+72000/b+10*c+144000/c", ["1-4/a-32/b-120/c >="], [1e-5] * 3, [], [1, 1, 1], 6299.842428,
    ),
    71: ("a*d*(a+b+c)+c", ["a*b*c*d-25 >=", "a^2+b^2+c^2+d^2-40 ="], [1] * 4, [5] * 4, [1, 5, 5, 1], 17.0140173),
    72: (
        "1+a+b+c+d",
        ["0.0401-4/a-2.25/b-1/c-0.25/d >=", "0.010085-0.16/a-0.36/b-0.64/c-0.64/d >="],
        [0.001] * 4, [4e5, 3e5, 2e5, 1e5], [1] * 4, 727.67937,
    ),
    78: (
        "a*b*c*d*e", ["a^2+b^2+c^2+d^2+e^2-10 =", "b*c-5*d*e =", "a^3+b^3+1 ="],
        [], [], [-2, 1.5, 2, -1, -1], -2.91970041,
    ),
}  # fmt: skip


def write_problem(path, number):
    objective, conditions, lower, upper, start, _minimum = PROBLEMS[number]

    def formula(text):
        return "=" + re.sub(r"\b[a-e]\b", lambda letter: f"H{'abcde'.index(letter[0]) + 1}", text)

    cells = {"D3": formula(objective)} | {f"H{row}": value for row, value in enumerate(start, 1)}
    cells |= {f"J{row}": formula(text.split()[0]) for row, text in enumerate(conditions, 1)}
    constraints = [(f"@$J${row}", text.split()[1], 0) for row, text in enumerate(conditions, 1)]
    for relation, bounds in ((">=", lower), ("<=", upper)):
        constraints += [(f"@$H${row}", relation, bound) for row, bound in enumerate(bounds, 1) if bound is not None]
    return write_model(path, cells, constraints, adj=f"@$H$1:$H${len(start)}", typ=2, neg=2)
