"""Yes and no, and the words that say whether an item is still bought."""

from ..text.cells import Cell, key_of

_YES = {
    *("yes", "y", "true", "t", "1", "x", "on", "checked", "✓", "✔", "☑", "ja", "j", "wahr", "oui", "vrai"),
    *("si", "sí", "sì", "sim", "verdadero", "vero", "waar", "sant", "sann", "sand", "kyllä"),
}
_NO = {
    *("no", "n", "false", "f", "0", "off", "unchecked", "☐", "nein", "falsch", "non", "faux"),
    *("não", "falso", "nee", "onwaar", "nej", "nei", "falskt", "falsk", "usann", "ei"),
}
_ENDED = {
    *("discontinued", "archived", "inactive", "disabled", "deactivated", "obsolete", "blocked", "deleted", "delisted"),
    *("retired", "ended", "endoflife", "eol", "phaseout", "phasedout", "donotorder", "donotreorder", "notactive"),
    *("trash", "inaktiv", "gesperrt", "ausgelistet", "archiviert", "eingestellt", "auslauf", "inactif", "inactivo"),
}
_GOING_ON = {
    *("active", "enabled", "current", "live", "published", "publish", "listed", "available", "new", "ok", "normal"),
    *("instock", "lowstock", "low", "outofstock", "soldout", "reorder", "backordered", "onbackorder", "stocked"),
    *("aktiv", "actif", "activo"),
    *("optimal", "feasible", "infeasible", "nooptimum", "invalid", "failed"),  # a plan that is read back
}


def yes_or_no(cell: Cell) -> bool | None:
    """Return what a cell says, or None if it is neither."""
    text = str(cell).strip().lower()
    if text in _YES:
        return True
    return False if text in _NO else None


def still_bought(status: Cell) -> bool | None:
    """Say whether an item with this status is still bought, or return None if the word is not known.

    >>> still_bought("Discontinued"), still_bought("In stock"), still_bought("no"), still_bought("B")
    (False, True, False, None)
    """
    key = key_of(str(status))
    if key in _ENDED or key.startswith("discontinued"):
        return False
    return True if key in _GOING_ON else yes_or_no(status)
