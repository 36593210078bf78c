"""Graph matching: which vertex of one network is which vertex of another, and how sure that is.

>>> import softmatch
>>> found = softmatch.align([[0, 1, 0], [1, 0, 2], [0, 2, 0]], [[0, 2, 1], [2, 0, 0], [1, 0, 0]])
>>> found.matching
{0: 2, 1: 0, 2: 1}
"""

from . import _native
from ._align import align, classes, score
from ._distance import Distances, distance
from ._graph_match import MatchResult, graph_match
from ._join import join
from ._joined import Joined
from ._many import align_many
from ._quadratic_assignment import quadratic_assignment
from ._results import (
    Alignment,
    AlignmentWarning,
    Classes,
    Crossing,
    Metrics,
    Ranking,
    RelationMatch,
    Transform,
)

_native.spell_as_keywords()

__version__: str = _native.VERSION

__all__ = [
    "Alignment",
    "AlignmentWarning",
    "Classes",
    "Crossing",
    "Distances",
    "Joined",
    "MatchResult",
    "Metrics",
    "Ranking",
    "RelationMatch",
    "Transform",
    "align",
    "align_many",
    "classes",
    "distance",
    "graph_match",
    "join",
    "quadratic_assignment",
    "score",
]

# Pickles then name the public module, and stay readable when the private ones change.
for _class in (
    Alignment,
    AlignmentWarning,
    Classes,
    Crossing,
    Distances,
    MatchResult,
    Metrics,
    Ranking,
    RelationMatch,
    Transform,
):
    _class.__module__ = __name__
Joined.__module__ = __name__
