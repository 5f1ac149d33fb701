"""Twelve published models, each with its paper's own symbols, approximations and errors."""

from .gor_cost import GOR_2_1, GOR_2_2, GOR_3_1, GOR_3_2, GOR_3_3
from .gor_profit import GOR_4, GOR_5
from .jain import JAIN_2008, JAIN_KUMAR_2009
from .shah import SHAH_2009
from .tripathi import TRIPATHI_2015
from .tripathy import TRIPATHY_2012

PAPERS = {
    paper.name: paper
    for paper in (
        *(JAIN_2008, TRIPATHY_2012, TRIPATHI_2015, SHAH_2009, JAIN_KUMAR_2009),
        *(GOR_2_1, GOR_2_2, GOR_3_1, GOR_3_2, GOR_3_3, GOR_4, GOR_5),
    )
}
