"""What edition 7.1 takes otherwise than the 7th, and a note wherever we have not found its rule."""

import numpy as np

from corridor.arrays import Floats, Mask, where_true
from corridor.errors import Log
from corridor.methods.base import as_column, on_all_segments
from corridor.methods.hcm import inputs as seventh
from corridor.methods.hcm71.equations import WeaveLanes
from corridor.methods.unused_columns import unused_column_note
from corridor.network.model import Network
from corridor.schema import HCM_71

NO_LONGER_USED = ("ramp_side", "weaving_lanes", "interchanges_per_mi")

NOTES_OF_THE_SEVENTH_ALONE = (
    f"assumed {seventh.ASSUMED_WEAVING_LANES}",
    f"assumed {seventh.ASSUMED_INTERCHANGES}",
    seventh.COLLECTOR_LIMITS,
    seventh.TOO_SHORT_A_WEAVE,
)


class Inputs71(seventh.Inputs):
    columns_used = [
        *(name for name in seventh.COLUMNS_USED if name not in NO_LONGER_USED),
        *(column.name for column in HCM_71),
    ]
    most_lanes_at_a_ramp = np.inf
    """There are no lane shares that would end at five lanes."""

    def __init__(self, net: Network, log: Log) -> None:
        super().__init__(net, log)
        self.is_turbulent: Mask = self.has_influence_area | net.is_weave
        """The junctions that the model of edition 7.1 rates."""

        self.weave_lanes = self._weave_lanes(log)
        self._refuse_lanes_without_length(log)
        self._note_what_was_not_found()

    def _weave_lanes(self, log: Log) -> WeaveLanes:
        layout = self.weaves
        is_two_sided = layout.is_two_sided[:, 0]
        return WeaveLanes(
            L_S=layout.short_length,
            LC_RF=layout.lc_rf,
            LC_FR=layout.lc_fr,
            LC_RR=layout.lc_rr,
            NW_RF=self._lanes_to_weave_from("rf", layout.lc_rf, ~is_two_sided, log),
            NW_FR=self._lanes_to_weave_from("fr", layout.lc_fr, ~is_two_sided, log),
            NW_RR=self._lanes_to_weave_from("rr", layout.lc_rr, is_two_sided, log),
        )

    def _lanes_to_weave_from(self, movement: str, lane_changes: Floats, is_weaving: Mask, log: Log) -> Floats:
        """Our default, NW = max(0, 2 - LC), fits every published example."""
        net = self.net
        name = f"nw_{movement}"
        for weave in where_true(net.is_weave & (net.numbers(name) > net.lanes)):
            log.error(f"{net.places[weave]}, column '{name}': it is more than the weave's lanes. Enter at most those.")

        default = on_all_segments(net, net.weaves, np.maximum(2 - lane_changes[:, 0], 0), np.nan)
        matters = on_all_segments(net, net.weaves, is_weaving, False)
        lanes = self._assume(net.numbers(name), default, matters, f"{name} = 2 - lc_{movement}, at least 0 (our rule)")
        return as_column(lanes[net.weaves])

    def _refuse_lanes_without_length(self, log: Log) -> None:
        net = self.net
        for junction in where_true(self.has_influence_area & (self.speed_change_length == 0)):
            column = "accel_length_ft" if net.is_merge[junction] else "decel_length_ft"
            log.error(
                f"{net.places[junction]}, column '{column}': edition 7.1 divides by this length, so it cannot be 0. "
                "Enter the length from the gore to the end of the taper."
            )

    def _note_what_was_not_found(self) -> None:
        net = self.net
        for note in NOTES_OF_THE_SEVENTH_ALONE:
            del self.notes[note]

        # A 0 there still marks a weave as two-sided.
        unused = unused_column_note("weaving_lanes")
        if unused in self.notes:
            self.notes[unused] &= net.numbers("weaving_lanes") != 0

        self.notes |= {
            "we have not found edition 7.1's ranges of validity, so none is checked": self.is_turbulent,
            "we have not found edition 7.1's rule for two-lane ramps: rated as one lane with twice the capacity": (
                self.has_influence_area & (net.ramp_lanes == 2)
            ),
            "we have not found edition 7.1's rule for an added or dropped lane, a major fork or a single lane: "
            "rated as in the 7th edition": self.is_rated_as_basic & ~net.is_managed,
        }
