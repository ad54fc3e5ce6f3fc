"""Rules that a selection must keep, besides the capacity. They combine freely in ``solve(rules=[...])``."""

from ._base import Rule
from ._base import restore as _restore
from ._bonus import Bonus
from ._constant import Constant
from ._distinct import Distinct
from ._items import Conflicts, Exclude, Include, Requires
from ._limited import Limited as Limited
from ._limited import difference as difference
from ._linear import Linear
from ._slots import Slots
from ._sums import Count, Groups, Total

__all__ = [
    "RULES",
    "Bonus",
    "Conflicts",
    "Constant",
    "Count",
    "Distinct",
    "Exclude",
    "Groups",
    "Include",
    "Linear",
    "Requires",
    "Rule",
    "Slots",
    "Total",
]

RULES: dict[str, type[Rule]] = {
    kind.__name__.lower(): kind
    for kind in (Count, Groups, Total, Distinct, Slots, Conflicts, Requires, Include, Exclude, Linear, Bonus, Constant)
}

# Pickles know these by the names that they have here, whichever file holds them.
for _public in (Rule, _restore, *RULES.values()):
    _public.__module__ = __name__
_restore.__qualname__ = "_restore"
