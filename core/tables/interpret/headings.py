"""What a column's name tells of it, in English and a few other languages."""

import re

from ...grammar.names import plain_name, without_unit
from ..read.table import Table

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
DATE_NAME = re.compile(r"(.* )?(date|datum|fecha|datetime|timestamp|time stamp|created|started|finished)( .*)?")
DATE = re.compile(
    r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d\d(\d\d)?|\d\d?[ .-]+[^\W\d]{3,9}[ .,-]+\d{2,4}"
    r"|[^\W\d]{3,9}\.? \d\d?, \d{4})([ T,].*)?"
)
# As spreadsheets count days, as yyyymmdd, and as Unix time in seconds and milliseconds: the years 2000 to 2050.
DATE_NUMBERS = [(36_526, 54_789), (20_000_101, 20_500_101), (9.4e8, 2.6e9), (9.4e11, 2.6e12)]
RESULT = re.compile(
    r"(.* )?(objective|loss|cost|yield|score|purity|conversion|selectivity|accuracy|acc|efficiency|error|rmse|mse|mae"
    r"|auc|f1|result|response|outcome|output|stress|strength|toughness|conductivity|latency|runtime|ausbeute)( ?\d)?"
    r"|yld|ton|tof|f\d?|values?( \d)?"
)
SIDE_RESULT = re.compile(  # seldom the first goal
    r"(.* )?(ee|e\.e\.|de|dr|er|enantiomeric excess|impurit(y|ies)|by ?products?|recovery|titre|titer|precision|recall"
    r"|r2|perplexity)|(val|validation|test|train|eval) .*(loss|acc|auc|f1|time).*|(loss|accuracy|auc|f1|rmse) .*"
)
GOOD = re.compile(
    "yield|yld|score|purity|conver|select|accura|efficien|strength|tough|conduct|gain|profit|ausbeute|recovery|recall"
    r"|precision|excess|\b(ee|de|dr|er|acc|auc|f1|r2|ton|tof|titre|titer)\b"
)
_CONTEXT = re.compile(r"(block|blk|bloc|bloque|blocco|day|tag|jour|día|dia|giorno|dag)[ .]*(n[or]\.?|number|#|id)?")
SCREENED = re.compile(
    r"(.* )?(solvent|ligand|catalyst|base|acid|additive|reagent|substrate|salt|buffer|enzyme|strain|material|polymer"
    r"|lösungsmittel|katalysator|solvant|disolvente)s?"
)
OF_MEAN = r"sem|se|s\.e\.(m\.)?|std ?err(or)?|std\. err(or|\.)?|standard error|uncertainty|±|\+/"
OF_ONE = r"sd|s\.d\.|std|st ?d ?dev|stdev|std\. dev\.?|standard deviation"
COUNT = re.compile(r"n|count|n ?(reps?|replicates|repeats|samples|runs)|reps|replicates|repeats")


def heading(table: Table, j: int) -> str:
    return without_unit(re.sub(r"(?<=[a-z])(?=ID$|Id$)", " ", table.names[j].removeprefix("metrics.")).lstrip("% "))


def is_result(table: Table, j: int) -> bool:
    return bool(RESULT.fullmatch(heading(table, j)) or SIDE_RESULT.fullmatch(heading(table, j)))


def is_block(name: str) -> bool:
    """Its values are only names, even if they are numbers."""
    return bool(_CONTEXT.fullmatch(plain_name(name)))
