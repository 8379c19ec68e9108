"""The sampling rate, as the lines above the samples state it."""

import re

from ..columns import seconds_per
from ..stamps import LOWEST_RATE

RATE_KEY = (
    r"sampl\w{0,4}[ _-]*(?:rate|freq\w*)|abtast\w*|messrate|\bfs\b|\bsrate\b"
    r"|(?:re|down|up)-?sampled to|fr[eé][qc]u[eê]n\w+ d\w?\W(?:[eé]ch|muestreo|campion|amostr)\w*"
    r"|采样\w?率|サンプリング\w*|дискретизаци\w"
)
INTERVAL_KEY = r"sampl\w{0,4}[ _-]*(?:interval|period)|^\W*(?:interval|dt|delta[ _]?[xt])\b"
HERTZ = r"hertz|herz|hercios|赫兹|赫茲|ヘルツ|헤르츠|герц"
NUMBER = r"(?<![\d.])(\d{1,3}(?:[ '’]\d{3})+(?!\d)|\d+(?:[.,]\d+)*(?:e[+-]?\d+)?|\.\d+)"
# Digits that are not the value: "(ch1)", "[2]", "channel 1", "A1", "16 bit", and the 1 of "rate 1: 360".
QUALIFIER = re.compile(
    r"[(\[](?![\d.,]+ ?k?hz)[^)\]]*[)\]](?=.*\d)|(?:channel|kanal|lead|signal|ch|#) ?\d+(?=\D+\d)"
    r"|(?<![\d.])[a-z_]+\d+(?=\D+\d)|^ ?\d\d? ?(?=[:=])|(?<![\d.])\d+[ -]?(?:bit|channel|lead)s?\b",
    re.I,
)
NOT_THE_RATE = re.compile(r"filt|notch|mains|pass|band|cut", re.I)


def stated_rates(text: str) -> list[float]:
    """The rates in Hz that the text states: only the ECG's, if a line says which that is."""
    text = re.sub(rf"(?<=\d{{3}})[;\t](?=\d+ ?(?:{HERTZ}))", ",", text, flags=re.I)  # split by a spreadsheet
    lines = _decimal_fractions(text).splitlines()
    found = [(rate, line) for line in lines for rate in _keyed_rates(line)]
    for line in [] if found else lines:
        # "Hertz" written out is a watch's rate in any language. A bare "Hz" may be a filter or the mains.
        spelt = re.search(rf"{NUMBER} ?(?:{HERTZ}|samples? ?(?:/|per) ?s|sps\b)", line, re.I)
        spelt = spelt or re.search(rf"sample[ds] at {NUMBER} ?hz", line, re.I)
        if spelt and not NOT_THE_RATE.search(line):
            found.append((_hertz(spelt[1]), line))
    of_ecg = [rate for rate, line in found if re.search("e[ck]g", line, re.I)]
    return [rate for rate in of_ecg or [rate for rate, _ in found] if 0 < rate < float("inf")]


def stated_intervals(text: str) -> list[float]:
    """The rates in Hz that lines such as "Interval= 0.002 s" and "2 msec/sample" come to."""
    text = _decimal_fractions(text)
    found = re.findall(rf"(?:{INTERVAL_KEY})[^\w\n]{{1,6}}?{NUMBER} ?(\w+)", text, re.I | re.M)
    found += re.findall(rf"{NUMBER} ?(\w+) ?(?:/|per) ?sample\b", text, re.I)
    found += re.findall(rf"^\W*sample interval.*\n\W*{NUMBER} ?(\w+)", text, re.I | re.M)  # over its column
    bracketed = re.findall(rf"(?:{INTERVAL_KEY}) ?[(\[](\w+)[)\]][^\w\n]{{1,6}}?{NUMBER}", text, re.I | re.M)
    found += [(number, unit) for unit, number in bracketed]
    intervals = [_plain(number) * (seconds_per(unit) or 0) for number, unit in found]
    return [round(1 / interval, 6) for interval in intervals if interval]


def _decimal_fractions(text: str) -> str:
    """ "1/500 s" as "0.002 s"."""
    return re.sub(r"(?<![\d./])1 ?/ ?([1-9]\d{0,5})(?= ?s(ec\w*)?\b)", lambda n: repr(1 / int(n[1])), text)


def _keyed_rates(line: str) -> list[float]:
    rates = []
    for key in re.finditer(RATE_KEY, line, re.I):
        rest = line[key.end() :]
        found = re.match(
            rf"([^\d:=,;\t]{{0,30}}[:=,;\t][^\w.]{{0,8}}|\D{{0,12}}?){NUMBER}[\s\"',;(\[]*([^\W\d]*)",
            QUALIFIER.sub("", rest),
            re.I,
        )
        if not found or NOT_THE_RATE.search(found[1]):
            continue
        before, number, unit = found[1], found[2], found[3].lower()
        cells = number.split(",")
        if "," in before and '"' not in before and not unit and _plain(cells[0]) >= LOWEST_RATE:
            number = cells[0]  # the commas part the cells, one for each column
        if unit.startswith(("khz", "kilo", "ks")) or unit == "k" or re.match(r"\W*(in )?khz", rest, re.I):
            rates.append(1000 * _plain(number))
        elif seconds_per(unit) and not re.search(r"\d ?s/s", rest, re.I):  # an interval, called a rate
            rates.append(round(1 / (_plain(number) * (seconds_per(unit) or 0) or float("inf")), 6))
        elif unit not in ("v", "mv", "g"):  # FS is also a converter's full scale
            rates.append(_hertz(number))
    return rates


def _hertz(number: str) -> float:
    """1,000 and 1.000 are a thousand, since no ECG is sampled at 1 Hz; but 513,625 is a watch's rate."""
    rate = _plain(number)
    return round(1000 * rate) if rate < LOWEST_RATE and re.fullmatch(r"[1-9]\d?[.,]\d{3}", number) else rate


def _plain(number: str) -> float:
    """The last point or comma is the decimal mark."""
    return float(re.sub(r"[ '’]|[.,](?=.*[.,])", "", number).replace(",", "."))
