"""The statuses that mean the same in several kinds of table, as keys."""

from .qualifiers.states import States
from .qualifiers.words import keys

OPEN = keys(
    "open, ok, active, normal, valid, approved, confirmed, released, posted, submitted, authorised, authorized, "
    "accepted, pending, planned, standard, offen, aktiv, freigegeben, bestatigt, genehmigt, gebucht, geplant, ouvert, "
    "ouverte, actif, confirme, confirmee, valide, abierto, abierta, activo, confirmado, aprobado, aperto, attivo, "
    "confermato, actief, bevestigd, åpen, öppen, åben"
)
CANCELLED = keys(
    "cancelled, canceled, cancel, void, voided, rejected, declined, deleted, withdrawn, storniert, storno, abgelehnt, "
    "abgesagt, geloscht, annule, annulee, refuse, anulado, anulada, cancelado, cancelada, rechazado, annullato, "
    "annullata, geannuleerd, annullert, annulleret, annullerad, makulerad, kansellert, peruttu"
)
DRAFT = keys("draft, entwurf, brouillon, borrador, bozza, concept, utkast, kladde")

OF_RULES = States(
    about="event|price|deal|promotion|approval",
    counting=OPEN
    | keys("enabled, live, current, scheduled, upcoming, done, ended, completed, past, expired, promotion, deal"),
    left_out=CANCELLED | DRAFT | keys("inactive, disabled, inaktiv, inactif, inactivo"),
    needed=keys("active, enabled, valid, aktiv, actif, activo, attivo, actief"),
    why="not in force",
)
"""For events, prices, changes and limits."""
