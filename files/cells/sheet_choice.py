"""Which sheet of a workbook is read."""

from collections.abc import Callable, Sequence

from ...data.text.messages import Notice
from ...errors import InputError
from .grids import Format

_GOOD_SCORE = 4
"""A sheet with so many known headers is as good as any later one."""


def _listed(titles: Sequence[str]) -> str:
    return ", ".join(f"'{title}'" for title in titles)


def _named_title(titles: Sequence[str], name: str) -> str:
    """Find the sheet that the user names."""
    for title in titles:
        if title.strip().casefold() == name.strip().casefold():
            return title
    raise InputError(f"has no sheet '{name}'; its sheets are {_listed(titles)}")


def chosen_title(
    titles: Sequence[str],
    visible: Sequence[str],
    score_of: Callable[[str], int],
    file_format: Format,
    notices: list[Notice],
) -> str:
    """Find the sheet that the user names, or else the first visible one with a good header, or with the best.

    Warn if another would do as well. The notice's facts have the `sheet`, and all `sheets` with their scores.
    """
    if file_format.sheet is not None:
        return _named_title(titles, file_format.sheet)
    candidates = visible or titles
    if len(candidates) == 1:
        return candidates[0]
    scores = list(map(score_of, candidates))
    enough = min(_GOOD_SCORE, max(scores))
    rivals = [title for title, points in zip(candidates, scores, strict=True) if points >= enough]
    text = f"of the sheets {_listed(titles)}, '{rivals[0]}' is read;"
    remedy = f"{file_format.sheet_option} picks another"
    sheets = dict(zip(candidates, scores, strict=True))
    notices.append(Notice(text, warning=len(rivals) > 1, remedy=remedy, sheets=sheets, sheet=rivals[0]))
    return rivals[0]
