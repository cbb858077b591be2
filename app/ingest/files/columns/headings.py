"""What the words of a heading hint at. A hint counts only where the column's cells agree."""

import re
import unicodedata
from functools import lru_cache
from typing import Literal, TypeAlias

Hint: TypeAlias = Literal[
    "failure", "fitting", "removal", "start", "end", "lower", "upper", "current", "last_ok",
    "entry", "usage", "meter", "no_life", "duration", "work_order", "count", "number", "survival",
    "status", "machine", "part", "serial", "series", "value", "quality", "good", "bad", "date",
    "taken", "unit", "category", "paperwork", "place",
]  # fmt: skip

_THINGS = "units|items|parts|pieces|pcs|samples|specimens|components|observations|obs|records"
_MEASURE = r"(date|hours?|hrs|meter|km|miles|odo|odometer|smr|smu|tsn|cycles)"
# Stems, in the languages of the commonest exports, matched against words parted by spaces.
_HINTS: dict[Hint, str] = {
    "failure": r"(?<!un)(?<!not )(?<!non )fail|breakdown|broke|defe[ck]t|\bfault|malf|ausfa[el]"
    r"|ausgefallen|storung|schaden|panne|\bfall[ao]|falha|averia|guasto|\bdied|\bdead|death",
    "fitting": r"(?<!un)(?<!de)instal|\bfit(ted|ting|ment)?\b|(?<!de)commission|in ?service"
    r"|start ?up|\bmount|einbau|eingebaut|inbetrieb|\bmonta[gj]e|en service|\bpose\b|deploy"
    rf"|put in|^{_MEASURE} (on|in)$|^(on|in) {_MEASURE}$",
    "removal": r"remov|replac|dismount|dismantl|[ue]n?install(?<!reinstall)|decommission|retir"
    r"|scrap|change|swap|taken o|pulled|out of service|ausbau|ausgebaut|wechsel|de?s?mont(?!h)"
    rf"|depose|^{_MEASURE} (off|out)$|^(off|out) {_MEASURE}$",
    "start": r"\b(start|from|begin|beginn|von|debut|inicio|initial|opening)\b|start$|^start",
    "end": r"\b(end|until|stop|finish|final|bis|ende|fin|closing)\b|^to\b|\bto$|finish$|^enddat",
    "lower": r"\b(left|lower|lo|l|min|lb)\b",
    "upper": r"\b(right|upper|hi|r|u|max|ub)\b",
    "current": r"\b(current|present|latest|now|today|aktuell\w*)\b",
    "last_ok": r"(last|previous|prev|prior|letzte).*(insp|\bok|good|check|seen|working|pruf|visit)"
    r"|(insp|check|good|\bok).*(last|previous|before)",
    "entry": r"entry|entered|truncat|at (start|purchase)|(start|initial) age|observed from",
    "usage": r"hour|\b(hrs?|h|km|age|time|ttf|tbf|tsn|tso|csn|smr|smu|alter|ore|days|weeks|years"
    r"|months|minutes|landings|yrs|mths|wks)\b|cycle|kilomet|mile|life|runtime|usage|\bmeter|odo|counter"
    r"|stunden|laufzeit|laufleistung|lebensdauer|standzeit|zyklen|zahlerstand|heures|horas"
    r"|revolutions|operations|hrs$|^time",
    "meter": r"\bmeter|hourmeter|odo|counter|reading|\b(smr|smu|tsn)\b|(zahler|meter|km ?)stand|cumul"
    r"|(machine|engine|vehicle|total) (hours|hrs|km|miles)",
    "no_life": r"down ?time|labou?r|lab ?hrs|\bman ?hours|repair|\bwork\b|wrench|ttr\b|\blead"
    r"|outage|stillstand|spent|actual|estim|planned|cost|warranty|expected|design|rated"
    r"|per (day|hour|week|year)|remaining|\brul\b|response|limit|\bdue\b",
    "duration": r"duration|dauer$(?<!lebensdauer)|duree$",
    "work_order": r"\bwo\b|wonum|order|notif|request|maintenance|ticket|\bjob|auftrag|meldung"
    r"|technician|priority|work ?type|reported",
    "place": r"^(site|plant|area|line|station|depot|building|farm|vessel|werk|standort)( name| id)?$",
    "paperwork": r"creat|report|request|raised|opened|entered|schedul|\bdue\b|target|planned"
    r"|angelegt|erfasst|modified|updated",
    "count": rf"^((total )?(no|nr|num|number|n|count|qty|quantity)( of| in)? ({_THINGS}|group|state)"
    rf"|(({_THINGS}|unit|item|part|group) )?(qty|quantity|freq|frequency|counts?)|group size"
    r"|anzahl( \w+)?|menge|stuck(zahl)?|pcs|pieces|cantidad|quantite|nombre|how many)$",
    "number": r"\b(number|no|nr|num|n|units|weights?|wt|size|total|amount|qty|quantity|count)\b",
    "survival": r"censor|\bcens\b|suspen|surviv|running|working|in ?service|still|active|alive"
    r"|intact|(un|not |non )fail|\bok\b|withdrawn|(?<!un)planned|preventi|zensiert|at risk",
    "status": r"status|state|result|outcome|reason|cause|event|type|condition|disposition|action"
    r"|activity|category|\bmode\b|grund|zustand|ursache|art\b(?<!part)(?<!start)|etat|motif"
    r"|estado|motivo|\bf (or )?s\b|\bflag",
    "machine": r"equip|machine|asset|system|\bunit\b|vehicle|truck|\bbus\b|engine|device|func\w* ?loc"
    r"|floc|^location|\btag\b|maschine|anlage|platz|maquina|^(pump|turbine|motor|fan|line)\b",
    "part": r"\b(comp|components?|parts?|item|position|material|spare|subsystem|assembly)\b"
    r"|bauteil|komponente",
    "serial": r"serial|serien|\b(sn|id|specimen|cell|battery|bearing|disk|drive|tool)\b",
    "series": r"point|position|location|direction|axis|sensor|channel|parameter|measurement"
    r"|metric|variable|signal|\btag|compartment|component|feature|messstelle|messpunkt|kanal"
    r"|characteristic|element|analyte|\bpos\b|\bdir\b|orientation",
    "value": r"^(value|val|reading|result|wert|messwert|measure(ment|d value)?|valeur|valor)$",
    "quality": r"quality|qualit|\bqual\b|validity|\bq$|status ?code|\bgute",
    "good": r"\b(good|valid|ok)$",
    "bad": r"\b(questionable|bad|invalid|suspect|uncertain)$",
    "date": r"date|datum|fecha|stamp|\bdata\b|\bday\b|\bzeit",
    "taken": r"sampl|measur|taken|collect|source|reading|probe|survey|drawn",
    "category": r"\b(line|site|plant|area|zone|shift|crew|batch|lot|group|set|subset|make|model"
    r"|brand|maker|manufacturer|supplier|vendor|side|class|grade|level|stress|load|speed|rpm|temp\w*"
    r"|celsius|degrees|amps|ohms|watts|volts?|voltage|pressure|year|month|week|row|index|rank|operator|inspector|by"
    r"|comments?|remarks?|notes?|description)\b",
    "unit": r"^((time|age|life|usage|meter) )?(units?|uom|unit of measure|einheit)$",
}
_PATTERNS = {hint: re.compile(pattern) for hint, pattern in _HINTS.items()}
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])")
_BRACKETED = re.compile(r"[(\[][^()\[\]]*[)\]]")


def words_of(text: str) -> str:
    """In lower case, without accents or punctuation, and parted by single spaces."""
    spaced = _CAMEL.sub(" ", text[:300].replace("#", " number "))
    letters = unicodedata.normalize("NFKD", spaced.casefold())
    return " ".join(
        re.findall(r"[^\W_]+", "".join(x for x in letters if not unicodedata.combining(x)))
    )


@lru_cache(maxsize=4_096)
def hints_of(heading: str) -> frozenset[Hint]:
    """A unit in brackets hints at usage, and at nothing else."""
    bare, whole = words_of(_BRACKETED.sub(" ", heading[:300])), words_of(heading)
    found = {hint for hint, pattern in _PATTERNS.items() if pattern.search(bare)}
    if "/" not in heading and _PATTERNS["usage"].search(whole):
        found.add("usage")
    return frozenset(found)
