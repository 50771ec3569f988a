"""The colours of every sheet, chart and page, as "RRGGBB"."""

INK = "1F2933"
NAVY = "17365D"
BLUE = "2F6DB5"
GREY = "66717E"
SILVER = "A9B4C0"
RULE = "DDE3EA"
WASH = "EEF3F9"
WHITE = "FFFFFF"
GREEN = "1E7A46"
GREEN_WASH = "E3F3E8"
RED = "B3261E"
RED_WASH = "FBE7E5"
AMBER = "8A5A00"
AMBER_WASH = "FFF3D6"
INPUT = "0B3DB8"  # blue on pale yellow is how financial models mark what may be typed over
INPUT_WASH = "FFFBE6"

# A tab's colour tells its sheet's role.
TABS = {"input": "E8B931", "answer": GREEN, "reasons": BLUE, "record": SILVER}

# Told apart by the colour-blind too.
SERIES = (BLUE, "E08A1E", "1B9E8F", "8E5BB5", "C2477A", GREY)
