"""The usual formulas for a sheet's own name, which cut it from the end of CELL("filename").

The path of the file on its author's disk is not known. These formulas drop it, so they can still be calculated.
"""

from xlforecast.calculation.trees import Call, Chain, Constant, Node

# No file or sheet name can hold a square bracket, so the only closing one stands right before the sheet's name.
_BRACKET = Constant("]")
_LONGEST_NAME = 31


def named_cell(call: Call) -> Node | None:
    """Return the reference whose sheet a call names, if the call is one of those formulas, or else None."""
    match call:
        case Call("TEXTAFTER", (path, mark)) if mark == _BRACKET:
            return _cell_in(path)
        case Call("MID", (path, Chain(end, (("+", Constant(1.0)),)), length)) if _finds_bracket(end, path):
            is_whole = length == Call("LEN", (path,)) or (
                isinstance(length, Constant) and type(length.value) is float and length.value >= _LONGEST_NAME
            )
            return _cell_in(path) if is_whole else None
        case Call("RIGHT", (path, Chain(Call("LEN", (measured,)), (("-", end),)))) if _finds_bracket(end, path):
            return _cell_in(path) if _cell_in(measured) == _cell_in(path) else None
    return None


def _cell_in(path: Node) -> Node | None:
    match path:
        case Call("CELL", (Constant(str(fact)), cell)) if fact.lower() == "filename":
            return cell
    return None


def _finds_bracket(node: Node, path: Node) -> bool:
    match node:
        case Call("FIND" | "SEARCH", (mark, searched) | (mark, searched, Constant(1.0))):
            return mark == _BRACKET and _cell_in(searched) == _cell_in(path)
    return False
