"""What people call the columns of a table, in lower case and without punctuation."""


def _names(text: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in text.split(","))


def _of_cables(forms: str) -> str:
    return ",".join(forms.replace("@", noun) for noun in ("cord", "cable"))


CERTAIN = {
    "cable": _names(_of_cables("@, @s, @ no, @ number") + ", трос, корд, linka, seil"),
    "at": _names("at, x, position, pos, позиція, pozycja"),
    "y": _names("y, lateral, lateral position"),
    "z": ("z",),
    "width": _names("width, ширина, szerokość, breite"),
    "length": _names("length, довжина, długość, länge"),
    "loss": _names("loss, втрата, ubytek, verlust"),
    "diameter": _names("diameter, d, діаметр, średnica, durchmesser"),
    "stiffness": _names("stiffness, ef, ea"),
    "breaking_force": _names("breaking force, strength"),
    "torque_arm": ("torque arm",),
    "force": _names("force, сила, siła, kraft"),
    "load_factor": _names("load factor, factor"),
    "displacement": _names("displacement, переміщення, przemieszczenie, verschiebung"),
    "shear_angle": ("shear angle",),
    "shear_stress": ("shear stress",),
    "opening": ("opening",),
    "neighbour": _names("neighbour, neighbor"),
    "steps": _names("steps, number of steps, no of steps, stages, stufen"),
    "step_length": _names("step length, stage length, stufenlänge"),
    "butt_gap": _names("butt gap, gap"),
    "pattern": ("pattern",),
    "lane_pitch": ("lane pitch",),
    "short_repeat": ("short repeat",),
}

# These may count something else, such as wires.
VAGUE_COUNTS = _names(
    "count, cords number, cables number, number broken, no broken, quantity, qty, кількість, anzahl"
)

SPLICES = _names("splice, joint, стик, стык, złącze, verbindung")
# A column of such a name may only say in which section of the belt a row lies.
VAGUE_SPLICES = tuple(
    f"{word} {tail}".strip()
    for word in SPLICES
    for tail in ("", "no", "nr", "number", "id", "name")
)


def _of_splices(forms: str) -> str:
    return ",".join(forms.replace("@", noun) for noun in ("splice", "joint"))


# Such a name may mean something else. It gives way to a certain one and to those before it, and
# counts only if the cells bear it out.
LIKELY = {
    "cable": _names(
        _of_cables(
            "first @, @ first, @ from, from @, start @, @ start, @ nr, @ nos, @ numbers, @ id"
        )
        + _of_cables(", @s first, @s from")
        + ", номер троса, nr linki, seil nr, seilnummer"
    ),
    "last": _names(_of_cables("last @, @ to, to @, end @, @ end, @ last, @s last, @s to")),
    "count": _names(
        _of_cables("@s broken, broken @s, number of @s, no of @s, @ count, number of broken @s")
        + ","
        + _of_cables("no of broken @s, @s affected, affected @s, @s damaged, damaged @s, n @s")
        + _of_cables(", @s count")
        + ", ".join(("", "кількість тросів, liczba linek, anzahl seile", *VAGUE_COUNTS))
    ),
    "at": _names(
        "longitudinal position, belt position, position along belt, distance along belt, distance,"
        "distance from start, chainage, station, location, dist, longitudinal, start position,"
        "position from, position start, distance from, distance start, location from,"
        "x position, position x, from, start, відстань, позиция, odległość, położenie, abstand,"
        "entfernung, längsposition,"
        + _of_splices(
            "distance from @, distance after @, distance from last @, distance from previous @,"
            "position from @, position after @, offset from @, distance past @, at from @"
        )
    ),
    "after_splice": _names(
        _of_splices(
            "after @, from @, last @, previous @, preceding @, reference @, ref @, @ ref,"
            "@ reference, after @ no, from @ no, after @ id, measured from @, upstream @"
        )
        + ", ".join(("", "nach verbindung, za złączem, після стику", *VAGUE_SPLICES))
    ),
    "end": _names("belt end, splice end, splice side"),
    "weight": ("weight",),
    "mass": ("mass",),
    "y": _names("transverse position, transverse, y position, position y, querposition"),
    "edge": _names(
        "from edge, edge distance, distance from edge, distance to edge, from belt edge,"
        "distance from belt edge, from left edge, distance from left edge, edge offset, edge,"
        "від краю, od krawędzi, randabstand, kantenabstand"
    ),
    "width": _names("defect width, damage width"),
    "length": _names("defect length, damage length, gap length, gap, len, длина"),
    "from": _names("from, start"),
    "to": _names("to, end, end position, position to, position end, distance to, distance end"),
    "loss": _names(
        "section loss, loss of section, cross section loss, area loss, loss of area, metal loss,"
        "steel loss, loss of metallic area, lma, cord loss, damage, cord damage,"
        "пошкодження, uszkodzenie, schaden, schädigung, querschnittsverlust"
    ),
    "sudden": ("sudden",),
    "id": _names("id, defect id, damage id, defect no, defect number, label, tag, ref, reference"),
}
# These are a defect's id only if no two rows share a value.
SERIAL = _names("defect, event, item, no, nr, lp, #, №")

# A number's format may show these beside a count or a cable's number, and change nothing.
COUNTING_WORDS = _names(_of_cables("@, @s, @no") + ", c, no, nr, x, ×, pc, pcs, шт, szt, stk")
# In a header of two rows, these may stand over a name without changing what it means.
GROUPS = _names("defect, defects, damage, size, dimensions, extent, defect size, damage size")

REMARKS = _names(
    "remark, remarks, note, notes, comment, comments, description, примітка, uwagi, bemerkung"
)
DATES = _names("date, time, day, year, timestamp, scan date, inspection date, дата, datum")
# Parts of the name of a column from whose entries the positions may count.
LANDMARKS = (*SPLICES, *_names("section, segment, panel, odcinek"))
TOTALS = _names(
    "total, totals, subtotal, grand total, sum, average, mean, summe, gesamt, razem, suma, разом,"
    "всього, итого, всего"
)

ACCENTED = frozenset(
    name for names in (*CERTAIN.values(), *LIKELY.values()) for name in names if not name.isascii()
)
