"""What the words of a header say of the sampling: the time step or the rate, and the number of samples.

The patterns are matched against `words.folded` text, so their Latin letters have no accents.
"""

import re
from functools import lru_cache

from damperstudio.io.records.source import to_float
from damperstudio.io.records.times import same_step
from damperstudio.io.records.words import SECOND, folded
from damperstudio.language import message

# No strong motion is sampled more slowly, so a larger number with a vague label, or with none, is something else.
LONGEST_STEP = 0.1
_SLOWEST_BARE_RATE = 25

_MILLISECOND = r"ms(?:e[cgk]s?)?|mill?i-?s[a-z]*|мс|毫秒|ミリ秒|밀리초"
_SAMPLES = (
    r"(?:samples?|points?|pts|values|readings|steps|muestras|puntos|datos|valores|amostras|pontos|dados|campioni|punti"
    r"|dati|valori|echantillons|valeurs|(?:mess|abtast|daten)?(?:werte|punkte)|ornek|точек|отсч[её]тов|значений)"
)
_PER_SECOND = rf"hz|hertz|sps|mps|гц|赫兹?|1/s|(?:{_SAMPLES}|点|次|回|개) ?(?:/|per|por|par|pro|al|в) ?{SECOND}"
_OF = r"(?:de|del|di|du|da|of|d') ?"
_SAMPLING = r"(?:muestreo|amostragem|campionamento|echantillonnage|digitalizacion)"
_CJK_SAMPLING = r"(?:샘플링|표본화?|측정|サンプリング|標本化|采样|採樣|取樣|取样)"
# A label starts a line or a field, or else "Pre-event samples: 500" would give the count.
_FIELD = r"(?:^[^\w\n]*|[,;|(\t] *|  )"

_STEP = (
    r"\b(?:d_?t|delta[ _-]?t|time[ _-]?(?:step|interval|increment|spacing)(?: size)?"
    r"|sampl(?:e|ing)[ _]?(?:interval|period|step|spacing)|spacing of|spaced(?: at| intervals?)?"
    rf"|(?:intervall?[oe]|pas{{1,2}}o?|incremento?|period[oe]) {_OF}(?:{_SAMPLING}|tiempo|tempo|temps)"
    r"|(?:intervall?o|pass?o) temporale?|zeit(?:schritt(?:weite)?|intervall|inkrement)|abtast(?:intervall|periode)"
    r"|(?:ornekleme|zaman) (?:araligi|adimi)|krok (?:czasowy|probkowania)|interval waktu"
    r"|(?:шаг|интервал|период) (?:по времени|времени|дискретизации|оцифровки))"
    r"|[Δ∆]t|시간 ?(?:간격|증분)|時間(?:刻み幅?|間隔|步長)|刻み時間|时间(?:间隔|步长)"
    rf"|{_CJK_SAMPLING} ?(?:간격|주기|間隔|周期|週期|间隔)"
)
_VAGUE_STEP = (
    rf"{_FIELD}(?:delta|step(?: size)?|(?:data )?intervall?[oes]?|incremento?|pas{{1,2}}o?|schrittweite"
    r"|sampl(?:e|ing) time|шаг|간격|刻み|間隔|间隔|步长)"
    r"|\b(?:every|cada|at intervals)|\bat(?= \S+ ?[a-z]+\.? (?:intervals|spacing))"
)
_RATE = (
    r"\b(?:sampl(?:e|ing)[ _]?(?:rate|freq[a-z.]*)|samples per second"
    rf"|(?:fre[cq]uen[a-z]+|tasa|taxa|taux|velocidad|razon|cadence) {_OF}{_SAMPLING}|muestras por segundo"
    r"|abtast(?:rate|frequenz)|ornekleme (?:frekansi|hizi|orani)|czestotliwosc probkowania"
    rf"|частота (?:дискретизации|оцифровки|опроса))"
    r"|\b(?:(?:re|down)-?sampled|decimated|interpolated) (?:at|to)|초당 ?(?:샘플|데이터) ?수|每秒采样点数"
    rf"|{_CJK_SAMPLING} ?(?:주파수|속도|레이트|[율률率]|周波数|レート|频率|頻率)"
)
_VAGUE_RATE = rf"{_FIELD}(?:rate|fs|sps|sampling|muestreo)|\b(?:sampled|digiti[sz]ed|{_SAMPLES}) at"
_UNIT = rf"(?:{_PER_SECOND}|{_MILLISECOND}|{SECOND})(?![a-z])|[^\W\d]+"
_NUMBER = r"(\d*[.,]?\d+(?:[ed][-+]?\d+)?)(?![\d/]|[.:]\d)"
_VALUE = (
    rf"(?:(?: ?[(\[]| in | en |[_,] ?)({_UNIT})\.?[)\]]?)?(?: of| is| de)?[\s:=,;\"]*"
    rf"(?:(1/\d+)(?![\d.,/])|{_NUMBER})[ \t,;\"]*[(\[]?({_UNIT})?"
)
_FLAGS = re.IGNORECASE | re.MULTILINE
_STEPS, _VAGUE_STEPS, _RATES, _VAGUE_RATES = (
    re.compile(f"(?:{label}){_VALUE}", _FLAGS) for label in (_STEP, _VAGUE_STEP, _RATE, _VAGUE_RATE)
)
_BARE_RATES = re.compile(rf"(?<![\w.,]){_NUMBER} ?(?:sps\b|{_SAMPLES} ?(?:/|per|por|par|pro) ?{SECOND}\b)", _FLAGS)
_COUNT = re.compile(
    rf"(?:\b(?:npts|ndata|n_?samples|(?:number|num\.?|no\.?|numero|nro\.?|n[o°]|cantidad|nombre) (?:total )?{_OF}"
    rf"(?:data |time )?{_SAMPLES}|anzahl (?:der )?{_SAMPLES}|(?:число|количество) {_SAMPLES}|(?:ornek|veri) sayisi)"
    rf"|{_FIELD}(?:total (?:de )?|data )?(?!steps|val){_SAMPLES}(?= *[:=])"
    r"|(?<!초당 )(?<!초당)(?:데이터|자료|샘플) ?(?:개수|갯수|수)|(?:データ|サンプル)[点個]?数"
    r"|(?<!每秒)(?:数据|采样|记录|总)点数|(?:資料|取樣)點數)"
    r"[ \t:=,;\"]+(\d{1,3}(?:[,.]\d{3})(?![\d,.])|\d{1,12}\b(?![.,]\d))"
    rf"|(?:^[^\w\n]*|, )(\d{{3,12}}) (?:data )?{_SAMPLES}(?= *(?:$|[,;]|at\b|of acc|equally))",
    _FLAGS,
)
_DURATION = re.compile(
    rf"{_FIELD}(?:(?:total |record )?(?:duration|length)|duracion(?: total)?|duree|dauer|(?:kayit )?sure(?:si)?"
    rf"|длительность|(?:지속|기록) ?시간|継続時間|持续时间|记录长度){_VALUE}",
    _FLAGS,
)


def stated_duration(text: str) -> float | None:
    """How long the record is said to last, in seconds."""
    for before, _, number, after in _DURATION.findall(folded(text)):
        if number and re.fullmatch(SECOND, before or after, _FLAGS):
            return to_float(number.replace(",", "."))
    return None


def stated_step(text: str) -> float | None:
    """The time step in seconds. None if there are several, or its unit is in doubt."""
    steps = _steps(text)
    return min(steps) if steps and same_step(min(steps), max(steps)) else None


def step_notes(text: str) -> tuple[str, ...]:
    """What was assumed of the header's step, or why it was not used."""
    steps = _steps(text)
    if steps and not same_step(min(steps), max(steps)):
        return (
            message(
                "its header gives more than one time step, {least:g} s and {most:g} s",
                least=min(steps),
                most=max(steps),
            ),
        )
    return tuple(steps.values())[:1] if all(steps.values()) else ()


@lru_cache(maxsize=8)
def stated_count(text: str) -> int | None:
    match = _COUNT.search(folded(text))
    return int(re.sub(r"\D", "", match[1] or match[2])) if match else None


@lru_cache(maxsize=8)  # each channel asks of the same titles
def _steps(text: str) -> dict[float, str]:
    """Each step that the text gives, in seconds, with a note if something was assumed."""
    text = folded(text)
    steps: dict[float, str] = {}
    for pattern in (_RATES, _STEPS, _VAGUE_RATES, _VAGUE_STEPS):
        is_vague = pattern in (_VAGUE_RATES, _VAGUE_STEPS)
        if is_vague and steps:
            break
        for before, fraction, number, after in pattern.findall(text):
            value = 1 / max(float(fraction[2:]), 1) if fraction else to_float(number.replace(",", "."))
            unit = before if before and _is_unit(before) else after or before
            step, note = 0.0, ""
            if re.fullmatch(_MILLISECOND, unit, _FLAGS):
                step = value / 1000
            elif re.fullmatch(SECOND, unit, _FLAGS):
                step = value
            elif unit.lower() == "khz":
                step = 1e-3 / value if value else 0
            elif re.fullmatch(_PER_SECOND, unit, _FLAGS):
                step = 1 / value if value and not re.search(r",\d{3}$", number) else 0
            elif (pattern is _STEPS and value < 1) or (pattern is _VAGUE_STEPS and not unit):
                step = value
            elif pattern is _RATES and value >= _SLOWEST_BARE_RATE and not re.match("(?i)k|[mμu]s", unit):
                step, note = (
                    1 / value,
                    message("its sampling rate of {value:g} was taken as samples per second", value=value),
                )
            if 0 < step <= (LONGEST_STEP if is_vague else 1e6):
                steps[step] = note
    for number in _BARE_RATES.findall(text):
        if 1 <= (rate := to_float(number.replace(",", "."))) < 1e6 and not re.search(r",\d{3}$", number):
            steps[1 / rate] = ""
    return steps


def _is_unit(word: str) -> bool:
    return re.fullmatch(f"{_PER_SECOND}|{_MILLISECOND}|{SECOND}", word, _FLAGS) is not None
