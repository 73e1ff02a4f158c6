"""From the text of a formula to its syntax tree."""

import ast
import re

MAX_LENGTH = 2000
MAX_DEPTH = 100
TOO_DEEP = (
    f"the formula has more than {MAX_DEPTH} levels of operations; simplify it, "
    "or group the terms of a long sum in parentheses"
)

TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "×": "*", "·": "*", "≤": "<=", "≥": ">="})
SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
STRAY_CHARACTER = re.compile(r"""[^\w .,+\-*/^%@()<>=!'"]|!(?!=)""")
REMEDY_FOR_CHARACTER = {
    "&": "write 'and'",
    "|": "write abs(x) for a size, and 'or' between conditions",
    "!": "write gamma(n + 1) for a factorial",
    "\\": "write names without it, as in sin(pi*x)",
    **dict.fromkeys("[]{}", "group with parentheses"),
}
# Python warns of a number that touches a keyword, as in "if.5else", so a blank parts them.
NUMBER_THEN_NAME = re.compile(r"((?:(?<![\w.])[\d.]+|\.\d+)(?:[eE][+-]?\d+)?+) ?([^\W\d]\w*)")
MAY_FOLLOW_NUMBER = ("i", "j", "if", "else", "and", "or")


class Source:
    """A formula's ``tree``, and the text of any node in it."""

    def __init__(self, text: str, variable: str = "x") -> None:
        """An operator acts in ``variable``."""
        check_length(text)
        self.variable = variable
        self._written = text.strip()
        self._python = _respell(text)
        self.tree = _parse(self._python)
        level: list[ast.AST] = [self.tree]
        for _ in range(MAX_DEPTH + 1):
            level = [child for node in level for child in ast.iter_child_nodes(node)]
        if level:
            raise ValueError(TOO_DEEP)

    def text(self, node: ast.expr) -> str:
        if node is self.tree:
            return self._written
        return str(ast.get_source_segment(self._python, node)).replace("**", "^")

    def quote(self, node: ast.expr) -> str:
        return f"{self.text(node)!r:.80}"


def check_length(text: str) -> None:
    if len(text) > MAX_LENGTH:
        raise ValueError(f"the formula has {len(text):,} characters; shorten it to {MAX_LENGTH:,}")


def _respell(text: str) -> str:
    """The formula in Python's spelling, whose ``**`` has the precedence of a power."""
    text = " ".join(text.translate(TYPOGRAPHY).split())
    if not text:
        raise ValueError("the formula is empty; write one such as 2*pi")
    text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+", lambda power: "^" + power[0].translate(SUPERSCRIPTS), text)
    if stray := STRAY_CHARACTER.search(text):
        remedy = REMEDY_FOR_CHARACTER.get(stray[0], "remove it")
        raise ValueError(f"{stray[0]!r} has no meaning in a formula; {remedy}")
    return NUMBER_THEN_NAME.sub(_imaginary_or_keyword, text).replace("^", "**")


def _imaginary_or_keyword(match: re.Match[str]) -> str:
    number, word = match.groups()
    if number == ".":
        return match[0]
    if word not in MAY_FOLLOW_NUMBER:
        if re.fullmatch(r"[dD]\d*", word) and not match.string.startswith("(", match.end()):
            raise ValueError(f"cannot read {match[0]!r}; write an exponent with e, as in 1e-3")
        raise ValueError(f"{match[0]!r} lacks an operation; write {number}*{word} for a product")
    return f"{number}j" if word in ("i", "j") else f"{number} {word}"


def _parse(python: str) -> ast.expr:
    try:
        return ast.parse(python, mode="eval").body
    except (RecursionError, MemoryError):  # how Python's parser reports too much nesting
        raise ValueError(TOO_DEEP) from None
    except SyntaxError as error:
        raise ValueError(_syntax_fault(python, error)) from None


def _syntax_fault(python: str, error: SyntaxError) -> str:
    opened, closed = python.count("("), python.count(")")
    if opened != closed:
        return f"there are {opened} '(' and {closed} ')'; pair them up"
    if "too many nested" in error.msg:
        return TOO_DEEP
    if "leading zeros" in error.msg:
        return "a whole number starts with 0; drop the zero, or write a decimal with a point"
    if re.search(r"(?<![<>=!])=(?!=)", python[max((error.offset or 0) - 2, 0) :][:3]):
        return "'=' has no meaning here; give only one side of an equation, and compare with =="
    rest = python[(error.offset or 0) - 1 :].replace("**", "^") if error.offset else ""
    if not rest:
        return "the formula ends too early; complete its last operation"
    return (
        f"cannot read the formula from {rest!r:.40} on; write every operation out, as in "
        "2*x*sin(pi*x), and a choice as 'a if condition else b'"
    )
