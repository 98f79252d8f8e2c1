"""The HCM's inputs, with their defaults. Each default that is taken gets a note."""

import numpy as np

from corridor.arrays import Floats, Ints, Mask, Notes, is_stated, look_up, where_true, with_default
from corridor.demand.flows import Flows
from corridor.errors import Log
from corridor.methods.base import as_column
from corridor.methods.hcm.basic import Road, general_lane_capacity
from corridor.methods.hcm.cross_weaves import CrossWeaves
from corridor.methods.hcm.managed_lanes import ManagedLanes
from corridor.methods.hcm.ramp_junctions import ramp_lane_capacity
from corridor.methods.hcm.weave import WeaveLayout
from corridor.methods.stated_capacity import caf_in, has_stated_capacity, saf_in
from corridor.methods.unused_columns import unused_column_notes, unused_on_ramps_notes
from corridor.network.model import Network
from corridor.network.ramp_speeds import free_flow_speeds
from corridor.schema import FOOT, HCM, MANAGED_LANES, MINUTES_IN_AN_HOUR, MPH

HOURLY_PHF = 0.94
SHORT_PERIOD_PHF = 1.0
"""The flow rate of a period under an hour already shows its peak."""

LEVEL_TRUCK_PCE = 2.0
ROLLING_TRUCK_PCE = 3.0
STEEPEST_LEVEL_GRADE_PCT = 2

DEFAULT_FFS = 65
FFS_ABOVE_THE_LIMIT = 5
LOWEST_FFS = 55
HIGHEST_FFS = 75
"""The range of the manual's curves."""
ROUNDING_MPH = 1e-6

DEFAULT_RAMP_FFS = 35
DEFAULT_ACCELERATION_LANE_FT = 800
DEFAULT_DECELERATION_LANE_FT = 400
DEFAULT_INTERCHANGES_PER_MI = 0.8
SHORTEST_WEAVE_FT = 300

COLUMNS_USED = [*(column.name for column in (*HCM, *MANAGED_LANES)), "speed_limit_kmh", "metropolitan", "grade_pct"]

ASSUMED_WEAVING_LANES = "two weaving lanes"
ASSUMED_INTERCHANGES = "0.8 interchanges a mile"
COLLECTOR_LIMITS = "only ramps feed this weave: limits for collector roads"
TOO_SHORT_A_WEAVE = "a weave under 300 ft is outside the HCM's range"


def default_phf(net: Network, period_minutes: Floats) -> Floats:
    """By segments and periods. An export does not hold its period's length, but the PHF that followed from it."""
    by_length = np.where(period_minutes < MINUTES_IN_AN_HOUR, SHORT_PERIOD_PHF, HOURLY_PHF)
    return with_default(as_column(net.numbers("period_phf")), by_length)


class Inputs:
    """Arrays have one entry for each segment; `weaves` holds columns."""

    columns_used = COLUMNS_USED
    most_lanes_at_a_ramp: float = 5

    def __init__(self, net: Network, log: Log) -> None:
        self.net = net
        self.notes: Notes = {}
        self.length_ft = net.length_m / FOOT
        self.has_influence_area = self._has_influence_area()
        self.is_rated_as_basic = (net.is_merge | net.is_diverge) & ~self.has_influence_area
        self.has_stated_capacity = has_stated_capacity(net)

        self.managed = ManagedLanes(net, log)
        self.cross_weaves = CrossWeaves(net, log)
        self.notes |= self.managed.layout_notes() | self.cross_weaves.notes()

        self.truck_pce = self._truck_pce(log)
        self.ffs = self._free_flow_speed()

        stated_ramp_ffs = free_flow_speeds(net)
        self.ramp_row_ffs = self._assume(stated_ramp_ffs.rows, DEFAULT_RAMP_FFS, net.is_ramp, "ramp FFS 35 mi/h")
        self.on_ramp_ffs = self._ffs_of_ramp(stated_ramp_ffs.on_ramps, net.on_ramp, net.has_on_ramp)
        self.exit_ffs = self._ffs_of_ramp(stated_ramp_ffs.exits, net.off_ramp, net.has_exit)
        self.speed_change_length = self._speed_change_length()

        # In pc/h, before `caf`.
        self.ramp_row_capacity = ramp_lane_capacity(self.ramp_row_ffs) * net.lanes
        self.on_ramp_capacity = ramp_lane_capacity(self.on_ramp_ffs) * net.on_lanes
        self.exit_capacity = ramp_lane_capacity(self.exit_ffs) * net.off_lanes

        self._note_layouts()
        self.is_collector_weave = net.is_weave & net.is_collector
        self.weaves = self._weave_layouts(log)

    def _has_influence_area(self) -> Mask:
        """The merges and diverges that chapter 14 covers: a ramp of one or two lanes on two to five general lanes, with
        no lane added or dropped. The others get the capacity checks, and their letter from the basic curve."""
        net = self.net
        keeps_its_lanes = net.through_lanes == net.lanes
        has_covered_lanes = (net.lanes >= 2) & (net.lanes <= self.most_lanes_at_a_ramp)
        is_covered: Mask = keeps_its_lanes & has_covered_lanes & (net.ramp_lanes <= 2) & ~net.is_managed
        return (net.is_merge | net.is_diverge) & is_covered

    def road(self, flows: Flows, cars_per_vehicle: Floats) -> Road:
        """Its `caf` includes the loss to a cross-weave."""
        net = self.net
        ffs = as_column(self.ffs)
        saf = saf_in(net, flows)
        caf = self.cross_weaves.reduced(caf_in(net, flows), flows, cars_per_vehicle)
        lane_capacity = self.managed.with_their_capacity(general_lane_capacity(ffs), ffs * saf)
        return Road(as_column(net.lanes), ffs, saf, caf, lane_capacity)

    def phf(self, period_minutes: Floats) -> Floats:
        """By segments and periods."""
        return with_default(as_column(self.net.numbers("phf")), default_phf(self.net, period_minutes))

    def phf_notes(self, period_minutes: Floats) -> Notes:
        is_assumed = as_column(~is_stated(self.net.numbers("phf")))
        default = default_phf(self.net, period_minutes)

        notes = {}
        for phf in np.unique(default).tolist():
            notes[f"assumed PHF {phf:g}"] = is_assumed & (default == phf)

        return notes

    def _assume(self, values: Floats, default: Floats | float, where: Mask, text: str) -> Floats:
        """Fill the empty cells, and note that on the segments `where` it matters."""
        note = f"assumed {text}"
        self.notes[note] = (np.isnan(values) & where) | self.notes.get(note, False)
        return with_default(values, default)

    def _truck_pce(self, log: Log) -> Floats:
        """E_T: `truck_pce`, else 2 on level and 3 on rolling terrain."""
        net = self.net
        terrain = net.texts("terrain")
        stated = net.numbers("truck_pce")

        for segment in where_true((terrain == "mountainous") & ~is_stated(stated)):
            log.error(f"{net.places[segment]}: the HCM has no general figure for mountainous terrain. Enter truck_pce.")

        self._is_assumed_level = ~is_stated(terrain) & ~is_stated(stated)
        self.notes["assumed level terrain"] = self._is_assumed_level
        return with_default(stated, np.where(terrain == "rolling", ROLLING_TRUCK_PCE, LEVEL_TRUCK_PCE))

    def _free_flow_speed(self) -> Floats:
        """`ffs_mph`, else the speed limit + 5 mi/h, else 65.

        Notes:
            Our rule: a merge or diverge between ramps takes at least 55 mi/h. With a ramp's own low limit, the
            freeway's densities would put a half-empty fork at E.
        """
        net = self.net
        from_the_limit = net.numbers("speed_limit_kmh") / MPH + FFS_ABOVE_THE_LIMIT
        is_slow_fork = net.is_collector & (net.is_merge | net.is_diverge) & (from_the_limit < LOWEST_FFS)
        takes_the_limit = is_stated(from_the_limit) & ~net.is_ramp

        ffs = net.numbers("ffs_mph")
        on_slow_forks = np.where(is_slow_fork, LOWEST_FFS, np.nan)
        ffs = self._assume(ffs, on_slow_forks, is_slow_fork, f"FFS {LOWEST_FFS} mi/h on a slow ramp (our rule)")
        ffs = self._assume(ffs, from_the_limit, takes_the_limit, "FFS = speed limit + 5 mi/h")
        return self._assume(ffs, DEFAULT_FFS, ~net.is_ramp, f"FFS {DEFAULT_FFS} mi/h")

    def _ffs_of_ramp(self, along_the_ramp: Floats, adjacent: Ints, has_the_ramp: Mask) -> Floats:
        """S_FR at a junction: the nearest that is stated along the ramp, else 35.

        Where a segment of another kind stands in the ramp's place, its `ffs_mph` comes before the 35.
        """
        stated = with_default(along_the_ramp, look_up(self.net.numbers("ffs_mph"), adjacent, missing=np.nan))
        return self._assume(stated, DEFAULT_RAMP_FFS, has_the_ramp, "ramp FFS 35 mi/h")

    def _speed_change_length(self) -> Floats:
        """L_A of each merge, and L_D of each diverge."""
        net = self.net
        acceleration_lane = self._assume(
            net.numbers("accel_length_ft"),
            DEFAULT_ACCELERATION_LANE_FT,
            net.is_merge & self.has_influence_area,
            f"acceleration lane {DEFAULT_ACCELERATION_LANE_FT} ft",
        )
        deceleration_lane = self._assume(
            net.numbers("decel_length_ft"),
            DEFAULT_DECELERATION_LANE_FT,
            net.is_diverge & self.has_influence_area,
            f"deceleration lane {DEFAULT_DECELERATION_LANE_FT} ft",
        )
        return np.where(net.is_merge, acceleration_lane, deceleration_lane)

    def _note_layouts(self) -> None:
        net = self.net
        ffs = self.ffs
        is_beyond_the_curves = (ffs < LOWEST_FFS - ROUNDING_MPH) | (ffs > HIGHEST_FFS + ROUNDING_MPH)

        one_lane_more = (net.lanes == net.through_lanes + 1) & (net.through_lanes >= 2)
        on_the_basic_curve = self.is_rated_as_basic & ~net.is_managed
        adds_or_drops_a_lane = on_the_basic_curve & one_lane_more & (net.ramp_lanes == 1)
        is_left_out = on_the_basic_curve & ~adds_or_drops_a_lane
        has_unused_grade = (net.numbers("grade_pct") > STEEPEST_LEVEL_GRADE_PCT) & self._is_assumed_level

        self.notes |= {
            "a lane is added or dropped: rated as basic, with the ramp's capacity check": adds_or_drops_a_lane,
            "a layout that the HCM leaves out: capacity checks, and the letter from the basic curve": is_left_out,
            "a ramp gets only the capacity check, with the letter on the HBS limits (our rule)": net.is_ramp,
            "FFS outside the HCM's 55 to 75 mi/h: the curves are extended": is_beyond_the_curves & ~net.is_ramp,
            "the HCM's basic curve is for two or more lanes": net.is_basic & (net.lanes == 1) & ~net.is_managed,
            "grade_pct is not used by this method: give terrain or truck_pce": has_unused_grade,
            "the segment's own capacity is used": self.has_stated_capacity,
            **unused_column_notes(net, self.columns_used),
            **unused_on_ramps_notes(net, ["speed_limit_kmh"], mend="give ffs_mph"),
        }

    def _weave_layouts(self, log: Log) -> WeaveLayout:
        net = self.net
        stated_weaving_lanes = net.numbers("weaving_lanes")
        two_sided = net.is_weave & (net.flag("two_sided") | (stated_weaving_lanes == 0))
        one_sided = net.is_weave & ~two_sided

        for weave in where_true(one_sided & (stated_weaving_lanes == 1)):
            log.error(f"{net.places[weave]}, column 'weaving_lanes': a one-sided weave has 2 or 3. Enter one of them.")

        short_length = self._assume(
            net.numbers("short_length_ft"), self.length_ft, net.is_weave, "short length = whole length"
        )
        weaving_lanes = self._assume(stated_weaving_lanes, 2, one_sided, ASSUMED_WEAVING_LANES)
        lc_rf = self._assume(net.numbers("lc_rf"), 1, one_sided, "one lane change each way")
        lc_fr = self._assume(net.numbers("lc_fr"), 1, one_sided, "one lane change each way")
        lc_rr = self._assume(net.numbers("lc_rr"), net.lanes - 1, two_sided, "lanes - 1 changes from ramp to ramp")
        interchanges = self._assume(
            net.numbers("interchanges_per_mi"), DEFAULT_INTERCHANGES_PER_MI, net.is_weave, ASSUMED_INTERCHANGES
        )

        self.notes[COLLECTOR_LIMITS] = self.is_collector_weave
        self.notes[TOO_SHORT_A_WEAVE] = net.is_weave & (short_length < SHORTEST_WEAVE_FT)

        return WeaveLayout(
            short_length=as_column(short_length[net.weaves]),
            weaving_lanes=as_column(np.where(two_sided, 0, weaving_lanes)[net.weaves]),
            lc_rf=as_column(lc_rf[net.weaves]),
            lc_fr=as_column(lc_fr[net.weaves]),
            lc_rr=as_column(lc_rr[net.weaves]),
            interchanges_per_mi=as_column(interchanges[net.weaves]),
        )
