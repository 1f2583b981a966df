"""Makes logs and forecasts whose truth is known, and writes them as strangers might."""

import heapq
import json
import random
import shlex
from datetime import datetime, timedelta
from math import isclose
from typing import NamedTuple

SIZES = {"milliseconds": 0.001, "seconds": 1, "minutes": 60, "hours": 3600}
ROLES = ("arrival", "gap", "start", "end", "wait", "service", "stay")
# Each gives the arrival and the service.
SUFFICIENT = [
    "arrival service",
    "arrival start end",
    "arrival start end",
    "arrival wait end",
    "arrival wait stay",
    "arrival start stay",
    "start wait service",
    "start wait end",
    "end stay service",
    "gap service",
]
# English, Spanish, Portuguese, French, German and Indonesian.
HEADINGS = {
    "arrival": "Arrival time|Hora de llegada|Chegada|Heure d'arrivée|Ankunftszeit|Waktu datang",
    "gap": "Interarrival time|Tiempo entre llegadas|Tempo entre chegadas|Temps entre arrivées"
    "|Zwischenankunftszeit|Waktu antar kedatangan",
    "start": "Service start|Inicio de atención|Início do atendimento|Début du service"
    "|Bedienbeginn|Mulai dilayani",
    "end": "Service end|Fin de atención|Fim do atendimento|Fin du service|Ende|Selesai dilayani",
    "wait": "Wait|Tiempo de espera|Tempo de espera|Attente|Wartezeit|Waktu tunggu",
    "service": "Service time|Tiempo de servicio|Tempo de atendimento|Durée de service"
    "|Bedienzeit|Lama pelayanan",
    "stay": "Time in system|Tiempo en el sistema|Tempo no sistema|Temps dans le système"
    "|Verweildauer|Waktu dalam sistem",
    "id": "Ticket no|Número|Senha|Numéro|Nummer|Nomor",
    "rating": "Rating|Calificación|Nota|Note|Bewertung|Nilai",
    "amount": "Amount|Importe|Valor|Montant|Betrag|Biaya",
    "birth": "Date of birth|Fecha de nacimiento|Data de nascimento|Date de naissance"
    "|Geburtsdatum|Tanggal lahir",
    "booked": "Booked time|Hora de cita|Horário agendado|Heure prévue|Termin|Jadwal",
    "updated": "Updated at|Última actualización|Atualizado em|Mis à jour|Geändert am|Diperbarui",
    "group": "Payment|Pago|Pagamento|Paiement|Zahlart|Pembayaran",
    "interval": "Interval|Intervalo|Horário|Tranche|Intervall|Jam",
    "calls": "Calls|Llamadas|Chamadas|Appels|Anrufe|Panggilan",
    "handle": "AHT|TMO|TMA|DMT|Mittlere Bearbeitungszeit|Rata-rata durasi",
    "agents": "Agents|Agentes|Atendentes|Agents|Mitarbeiter|Petugas",
    "level": "Service level|Nivel de servicio|Nível de serviço|Niveau de service|Servicelevel|SL",
}
MARKS = {"seconds": " (s)", "minutes": " (min)", "milliseconds": " (ms)"}
POINTS = [
    "%Y-%m-%d %H:%M:%S",
    "%Y-%m-%dT%H:%M:%SZ",
    "%d/%m/%Y %H:%M:%S",
    "%m/%d/%Y %I:%M:%S %p",
    "%H:%M:%S",
    "%I:%M:%S %p",
    "unix",
    "plain",
]
MIDNIGHT = datetime(2024, 3, 18)


class Disguise(NamedTuple):
    text: str
    roles: list  # of the columns, from the left
    truth: list  # (arrival, start, end) of each customer, or (start, calls, handle time)
    servers: int
    unit: str  # of the plain numbers
    style: str  # of the headings


def whole(options):
    """Split options as a shell does. The `cli` fixture passes on whole what is not a string."""
    return [Word(word) for word in shlex.split(options, comments=True)]


class Word(NamedTuple):
    text: str

    def __str__(self):
        return self.text


def tries(ran):
    """List the options of a command's `Try:` lines."""
    lines = [line.strip() for line in ran.err.splitlines()]
    return [line[len("Try: ") :] for line in lines if line.startswith("Try: ")]


def customers(draw, count, servers, grain, ties):
    """Serve in order of arrival. Times are seconds from midnight, in multiples of `grain`."""
    mean_gap = draw.uniform(2, 3) * 60 / grain
    mean_service = mean_gap * servers * draw.uniform(0.6, 1)
    now = draw.randint(7, 10) * 3600
    free, rows = [now] * servers, []
    for _ in range(count):
        now += grain * max(0 if ties else 1, round(draw.expovariate(1 / mean_gap)))
        start = max(now, free[0])
        end = start + grain * max(1, round(draw.gammavariate(2, mean_service / 2)))
        heapq.heapreplace(free, end)
        rows.append((now, start, end))
    return rows


def length(seconds, form):
    if form == "h:mm:ss":
        return str(timedelta(seconds=seconds))
    if form == "words":
        return f"{seconds // 60}m {seconds % 60}s"
    return str(round(seconds / SIZES[form]))


def point(seconds, form, unit="seconds", zero=0):
    time = MIDNIGHT + timedelta(seconds=seconds)
    if form == "unix":
        return str(round((time - datetime(1970, 1, 1)).total_seconds()))
    return length(seconds - zero, unit) if form == "plain" else time.strftime(form)


def table(draw, columns, style, marks, backwards):
    """Give some columns as text, shuffled and headed in a style, and their roles in order."""
    roles, language = draw.sample(list(columns), len(columns)), draw.randrange(6)
    rows = list(zip(*(columns[role] for role in roles)))[:: -1 if backwards else 1]
    if style == "words":
        rows.insert(0, [HEADINGS[x].split("|")[language] + marks.get(x, "") for x in roles])
    elif style == "nonsense":
        rows.insert(0, ["".join(draw.sample("bfgjkqvwxz", 5)) for _ in roles])
    separator = draw.choice(",;\t")
    return "".join(separator.join(map(str, row)) + "\n" for row in rows), roles


def disguised_log(seed):
    draw = random.Random(seed)
    servers, grain = draw.randint(1, 4), draw.choice([1, 60])
    backwards = draw.random() < 0.2
    # Only the order of the rows says which of two who came together was first.
    rows = customers(draw, round(6 * (200 / 6) ** draw.random()), servers, grain, not backwards)
    kept = set(draw.choice(SUFFICIENT).split()) | {x for x in ROLES if draw.random() < 0.2}
    unit = draw.choice(["minutes"] if grain == 60 else ["seconds", "seconds", "milliseconds"])
    points = draw.choice(POINTS)
    lengths = unit if points == "plain" else draw.choice([unit, unit, "h:mm:ss", "words"])
    zero = rows[0][0] // 3600 * 3600
    before = [zero] + [arrival for arrival, _, _ in rows]

    def at(seconds):
        return point(seconds, points, unit, zero)

    cells = {
        "arrival": lambda i, a, s, e: at(a),
        "gap": lambda i, a, s, e: length(a - before[i], lengths),
        "start": lambda i, a, s, e: at(s),
        "end": lambda i, a, s, e: at(e),
        "wait": lambda i, a, s, e: length(s - a, lengths),
        "service": lambda i, a, s, e: length(e - s, lengths),
        "stay": lambda i, a, s, e: length(e - a, lengths),
        "id": lambda i, a, s, e: i + (1, 1001)[seed % 2],
        "rating": lambda i, a, s, e: draw.randint(1, 5),
        "amount": lambda i, a, s, e: f"{draw.uniform(2, 300):.2f}",
        "birth": lambda i, a, s, e: (MIDNIGHT - timedelta(draw.randint(7000, 30000))).date(),
        "booked": lambda i, a, s, e: at(max(zero, (a + draw.randint(-600, 1500)) // 900 * 900)),
        "updated": lambda i, a, s, e: at(e + grain * draw.randint(0, 1800 // grain)),
        "group": lambda i, a, s, e: draw.choice(["cash", "card", "voucher"]),
    }
    kept |= {role for role in cells if role not in ROLES and draw.random() < 0.2}
    columns = {x: [cells[x](i, *row) for i, row in enumerate(rows)] for x in cells if x in kept}
    marked = ("gap", "wait", "service", "stay") + ("arrival", "start", "end") * (points == "plain")
    marks = dict.fromkeys(marked, MARKS.get(lengths, "") if draw.random() < 0.7 else "")
    style = draw.choice(["words", "words", "nonsense", "absent"])
    backwards &= "gap" not in kept  # gaps alone cannot show their order
    text, roles = table(draw, columns, style, marks, backwards)
    return Disguise(text, roles, rows, servers, unit, style)


def disguised_forecast(seed):
    draw = random.Random(seed)
    step, count = draw.choice([900, 1800, 3600]), draw.randint(6, 14)
    opens, size = draw.randint(6, 9) * 3600, draw.choice([20, 100, 400])
    unit = draw.choice(["seconds", "minutes", "milliseconds"])
    grain = 60 if unit == "minutes" else 1
    rows = [
        (opens + i * step, draw.randint(size // 4, size), draw.randint(120, 420) // grain * grain)
        for i in range(count)
    ]
    points = draw.choice([*POINTS[:-1], "%H:%M", "range"])
    lengths = draw.choice([unit, unit, "h:mm:ss", "words"])
    columns = {
        "interval": [
            f"{point(x, '%H:%M')}-{point(x + step, '%H:%M')}"
            if points == "range"
            else point(x, points)
            for x, _, _ in rows
        ],
        "calls": [calls for _, calls, _ in rows],
        "handle": [length(handle, lengths) for _, _, handle in rows],
    }
    decoys = {
        "id": range(1, count + 1),
        "agents": [2 + calls * handle // step for _, calls, handle in rows],
        "level": [f"{draw.randint(60, 99)}%" for _ in rows],
        "rating": [f"{draw.uniform(3, 5):.1f}" for _ in rows],
    }
    columns.update({role: cells for role, cells in decoys.items() if draw.random() < 0.25})
    style = draw.choice(["words", "words", "nonsense", "absent"])
    marks = {"handle": MARKS.get(lengths, "")}
    text, roles = table(draw, columns, style, marks, draw.random() < 0.2)
    return Disguise(text, roles, rows, 0, unit, style)


def log_is_right(report, log):
    entry, count = report["results"][0], len(log.truth)
    size = SIZES[entry["inputs"].get("unit") or log.unit]
    wait, stay = (sum(row[i] - row[0] for row in log.truth) / count / size for i in (1, 2))
    pairs = [
        (entry["inputs"]["n"], count),
        (entry["simulated"]["Wq"], wait),
        (entry["simulated"]["W"], stay),
        (entry.get("logged", {}).get("Wq", wait), wait),
    ]
    return all(isclose(got, wanted, rel_tol=1e-6, abs_tol=1e-9) for got, wanted in pairs)


def forecast_is_right(report, forecast):
    inputs = [entry["inputs"] for entry in report["results"]]
    got = [(x["start"][-5:], x["calls"], round(SIZES[x["unit"]] / x["mu"], 6)) for x in inputs]
    return got == [
        (point(start, "%H:%M"), calls, handle) for start, calls, handle in forecast.truth
    ]


def verdict(ran, disguise):
    """Give "right", "doubt" or "wrong"."""
    if ran.code == 2:
        return "doubt"
    assert ran.code == 0, ran
    is_right = log_is_right if disguise.servers else forecast_is_right
    if is_right(json.loads(ran.out), disguise):
        return "right"
    return "doubt" if tries(ran) else "wrong"


def command(disguise, path):
    """Write the file, and give the command that reads it."""
    path.write_text(disguise.text, encoding="utf-8")
    verb = f"replay -M {disguise.servers}" if disguise.servers else "plan --dry-run"
    return verb, path, "--format json"
