"""What a column's name tells of it, in English and a few other languages.

The patterns are matched against a column's `heading`, which is in small letters and has no unit.
"""

import re

from ...grammar.names import plain_name, without_unit
from ..read.table import Table

# Names of columns that only keep the books: they count the rows, label them, or remark on them.
COUNTER = re.compile(
    r"(#|column 1|unnamed.*|idx|index|n[or]\.?|number|row|run|trial|sample|step|entry|order|run ?order|std ?order"
    r"|batch|round|block|plate|test|case|iter(ation)?|exp(eriment)?|eval(uation)?|versuch|probe|essai)"
    r"[ .]*(n[or]\.?|num(ber)?|#|index)?"
)
IDENTIFIER = re.compile(
    r"(.* )?(id|uuid|barcode|seed)|(sample|run|trial|exp(eriment)?|batch|job|arm) ?(id|name|code|label)"
    r"|rep(licate|eat|etition)?[ .]*(n[or]\.?|number|#)?|well|lot|serial( n.*)?"
)
REMARK = re.compile(
    r"(.* )?(remarks?|notes?|comments?|bemerkung(en)?|kommentar|notiz|remarques?|commentaires?|notas?)"
    r"|description|observations?|operator|analyst|author|user|who|by|role|file(name)?|url|doi|reference|source"
)

# The name of a column of dates, and a date itself as a cell writes it.
DATE_NAME = re.compile(r"(.* )?(date|datum|fecha|datetime|timestamp|time stamp|created|started|finished)( .*)?")
DATE = re.compile(
    r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d\d(\d\d)?|\d\d?[ .-]+[^\W\d]{3,9}[ .,-]+\d{2,4}"
    r"|[^\W\d]{3,9}\.? \d\d?, \d{4})([ T,].*)?"
)
# As spreadsheets count days, as yyyymmdd, and as Unix time in seconds and milliseconds: the years 2000 to 2050.
DATE_NUMBERS = [(36_526, 54_789), (20_000_101, 20_500_101), (9.4e8, 2.6e9), (9.4e11, 2.6e12)]

# Names of what is measured, and never set.
RESULT = re.compile(
    r"(.* )?(objective|loss|cost|yield|score|purity|conversion|selectivity|accuracy|acc|efficiency|error|rmse|mse|mae"
    r"|auc|f1|result|response|outcome|output|stress|strength|toughness|conductivity|latency|runtime|ausbeute)( ?\d)?"
    r"|yld|ton|tof|f\d?|values?( \d)?"
)
SIDE_RESULT = re.compile(  # seldom the first goal
    r"(.* )?(ee|e\.e\.|de|dr|er|enantiomeric excess|impurit(y|ies)|by ?products?|recovery|titre|titer|precision|recall"
    r"|r2|perplexity)|(val|validation|test|train|eval) .*(loss|acc|auc|f1|time).*|(loss|accuracy|auc|f1|rmse) .*"
)
# These may be settings as well, so it takes more than the name to make one a result.
MOSTLY_MEASURED = re.compile(
    r"\b(deformation|deflection|displacement|stress|drag|lift|viscosity|hardness|roughness|measured|observed)\b"
)
OFTEN_MEASURED = re.compile(r"\b(mass|weight|volume|strain|energy|density|actual|maximum|minimum)\b")

# Names of what is usually set.
SETTING = re.compile(
    r"(.* )?(temp\w*|time|minutes|hours|pressure|conc\w*|equiv\w*|loading|dose|amount|flow|voltage|layers|lr)( .*)?"
)
PRICE = re.compile("cost|price|kosten|preis|prix|coût")

# Other names for a row's number. A Reynolds number is none.
INDEX = re.compile(
    r"(?!reynolds|rayleigh|peclet|wave).*(\b(index|idx|ind|no\.?|nr\.?|num|number|key)|#)"
    r"|(design )?point|design|dp|job|task|sim(ulation)?|candidate|individual|ticket"
)

# Names of settings that are whole numbers, and so might pass for such an index.
HOW_MANY = re.compile(r"\b(n|k|no|nr|num|number|count|depth|degree|order|size|anzahl|\w{3,}[^s\W]s)\b")  # or a plural

# Words for what one wants less of, and more of.
_BAD = re.compile(
    r"impur|inaccura|inefficien|verlust|kosten|\b(loss(es)?|costs?|price|errors?|time|duration|waste|gap|drop|deficit"
    r"|shortfall|penalty|decay|decline|reduction|variance|variation|deviation|scatter|spread|failures?|defects?)\b"
)
_GOOD = re.compile(
    "yield|yld|score|purity|conver|select|accura|efficien|strength|tough|conduct|gain|profit|ausbeute|recovery|recall"
    r"|precision|excess|\b(ee|de|dr|er|acc|auc|f1|r2|ton|tof|titre|titer)\b"
)

# Names of a block or a day.
_CONTEXT = re.compile(r"(block|blk|bloc|bloque|blocco|day|tag|jour|día|dia|giorno|dag)[ .]*(n[or]\.?|number|#|id)?")

# Names of things that are tried one in each row, so that their texts are levels even if none is repeated.
SCREENED = re.compile(
    r"(.* )?(solvent|ligand|catalyst|base|acid|additive|reagent|substrate|salt|buffer|enzyme|strain|material|polymer"
    r"|lösungsmittel|katalysator|solvant|disolvente)s?"
)

# Names of a result's scatter: the standard error of a mean, the deviation of one replicate, and their number.
OF_MEAN = r"sem|se|s\.e\.(m\.)?|std ?err(or)?|std\. err(or|\.)?|standard error|uncertainty|±|\+/"
OF_ONE = r"sd|s\.d\.|std|st ?d ?dev|stdev|std\. dev\.?|standard deviation"
COUNT = re.compile(r"n|count|n ?(reps?|replicates|repeats|samples|runs)|reps|replicates|repeats")


def description(table: Table, j: int) -> str:
    """What a comment above the header says of this column: of P1, the "width [mm]" in "P1 - width [mm]"."""
    pattern = re.compile(rf"(?:^[#%!/\s]*|[,;\t]\s*)\"?{re.escape(table.names[j])}(?: - |: )([^,;\t\"]+)")
    for line in table.preamble:
        if found := pattern.search(line):
            return found[1].strip()
    return ""


def heading(table: Table, j: int) -> str:
    """The column's name as the patterns here take it: in small letters, with spaces, and without its unit."""
    name = table.names[j].removeprefix("metrics.").lstrip("% ")
    name = re.sub(r"(?<=[a-z])(?=(ID|Id|Index|Idx|No)$)", " ", name)
    return without_unit(name)


def wording(table: Table, j: int) -> str:
    """The column's heading, together with what a comment says of it."""
    return f"{heading(table, j)} {plain_name(description(table, j))}".strip()


def stem(table: Table, j: int) -> str:
    """What numbered columns share, such as the "x" of x1 and x2. It is empty if the name ends in no number."""
    found = re.fullmatch(r"(.*?\D) ?[0-9]+", heading(table, j))
    return found[1] if found else ""


def is_result(table: Table, j: int) -> bool:
    """Whether the column is named like something that is measured, and never set."""
    name = heading(table, j)
    return bool(RESULT.fullmatch(name) or SIDE_RESULT.fullmatch(name))


def is_block(name: str) -> bool:
    """Whether this names a block or a day, whose values are only names even if they are numbers."""
    return bool(_CONTEXT.fullmatch(plain_name(name)))


def is_better_high(name: str) -> bool | None:
    """Whether more is better, by a heading's main noun: the last in "yield loss", and the first in "loss of yield".

    It is None if the heading does not tell.
    """
    subject = re.split(r" (?:of|per|in|on|for|to|at|after) |/", name)[0]
    for word in reversed(subject.split()):
        if _BAD.search(word):
            return False
        if _GOOD.search(word):
            return "impur" not in subject and "by product" not in subject and "byproduct" not in subject
    return None
