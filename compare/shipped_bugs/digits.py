"""Bugs in how a long row of a MIP is added up in digits."""

from .bug import caught_by_tests

_bug = caught_by_tests("digits", "formats/mip/digits.py", "tests/formats/test_digits.py")

BUGS = [
    _bug("an equation has no upper side", 'row.sense != ">="', 'row.sense == "<="'),
    _bug("an equation has no lower side", 'row.sense != "<="', 'row.sense == ">="'),
    _bug("a lower bound is an equation", 'row.sense != ">="', "True"),
    _bug("an upper bound is an equation", 'row.sense != "<="', "True"),
    _bug("a lower bound keeps its sign", "negated, -row.bound", "negated, row.bound"),
    _bug("a lower bound is strict", "negated, -row.bound", "negated, -row.bound - 1"),
    _bug(
        "a lower bound's terms keep their signs",
        "{place: -coefficient for",
        "{place: coefficient for",
    ),
    _bug("a short row is lost", "        yield row\n", ""),
    _bug("a short row becomes an upper bound", "yield row\n", 'yield row._replace(sense="<=")\n'),
    _bug("a negative coefficient is short", "abs(coefficient) <= BASE", "coefficient <= BASE"),
    _bug("one short coefficient makes a row short", "return all(abs(", "return any(abs("),
    _bug(
        "a coefficient just past the base is short",
        "abs(coefficient) <= BASE",
        "abs(coefficient) <= BASE + 1",
    ),
    _bug("the base itself is long", "abs(coefficient) <= BASE", "abs(coefficient) < BASE"),
    _bug("only one digit is split off", "while not _is_short", "if not _is_short"),
    _bug(
        "high digits are rounded down",
        "(terms[place] - low[place]) // BASE",
        "terms[place] // BASE",
    ),
    _bug(
        "high digits are divided as floats",
        "(terms[place] - low[place]) // BASE",
        "int((terms[place] - low[place]) / BASE)",
    ),
    _bug(
        "a negative bound is rounded towards zero",
        "divmod(bound, BASE)",
        "int(bound / BASE), bound % BASE",
    ),
    _bug(
        "a negative bound's remainder has its sign",
        "divmod(bound, BASE)",
        "bound // BASE, _last_digit(bound)",
    ),
    _bug("the remainder is dropped", '"<=", remainder)', '"<=", 0)'),
    _bug(
        "the last digits must stay below the remainder", '"<=", remainder)', '"<=", remainder - 1)'
    ),
    _bug(
        "the last digits may pass the remainder by one", '"<=", remainder)', '"<=", remainder + 1)'
    ),
    _bug("the last digits must meet the remainder", '"<=", remainder)', '"=", remainder)'),
    _bug("a carry is worth one too few", "{carry: -BASE}", "{carry: 1 - BASE}"),
    _bug("a carry is added to the last digits", "{carry: -BASE}", "{carry: BASE}"),
    _bug("a carry is subtracted from the high digits", "{carry: 1}", "{carry: -1}"),
    _bug("a carry is not carried", "high | {carry: 1}", "high"),
    _bug("the first digits must meet the bound", 'terms, "<=", bound)', 'terms, "=", bound)'),
    _bug("all carries have one name", 'f"carry_{carry}"', '"carry"'),
    _bug(
        "a negative number's last digit is positive",
        "else -(-number % BASE)",
        "else -number % BASE",
    ),
    _bug("a carry's range ignores the remainder", "most_excess = -remainder", "most_excess = 0"),
    _bug(
        "a carry's range adds the remainder", "most_excess = -remainder", "most_excess = remainder"
    ),
    _bug("a carry's range takes variables to start at 0", "digit * variables[place].least,", "0,"),
    _bug("a carry's range takes variables to end at 1", "digit * variables[place].most", "digit"),
    _bug("a carry's least takes digits to be positive", "min(ends)", "ends[0]"),
    _bug("a carry's most takes digits to be positive", "max(ends)", "ends[1]"),
    _bug(
        "a carry's least counts one term",
        "least_excess += min(ends)",
        "least_excess = min(ends) - remainder",
    ),
    _bug(
        "a carry's most counts one term",
        "most_excess += max(ends)",
        "most_excess = max(ends) - remainder",
    ),
    _bug("a carry is never negative", "_in_bases(least_excess)", "0"),
    _bug("a carry is at most 1", "_in_bases(most_excess)", "min(_in_bases(most_excess), 1)"),
    _bug("a carry's range is rounded down", "-(-excess // BASE)", "excess // BASE"),
    _bug("an exact multiple is rounded up", "-(-excess // BASE)", "excess // BASE + 1"),
    _bug("an excess of one is rounded down", "-(-excess // BASE)", "-((1 - excess) // BASE)"),
    _bug("a carry's range is rounded to the nearest", "-(-excess // BASE)", "round(excess / BASE)"),
    _bug("a carry has a cost", "_in_bases(most_excess))", "_in_bases(most_excess), 1)"),
]
