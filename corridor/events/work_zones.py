"""Work zones: HCM equations 10-7 to 10-12, in US units."""

from typing import NamedTuple

from corridor.errors import CorridorError

MOST_SEVERITY = 2.0
WIDEST_LATERAL_FT = 12.0
HIGHEST_SPEED_RATIO = 1.2
DEFAULT_DISCHARGE_DROP = 0.134


class WorkZone(NamedTuple):
    lanes: int
    """Without the work zone."""
    open_lanes: int
    """All of them, for work on the shoulder."""
    speed_limit_mph: float
    """In the work zone."""
    usual_speed_limit_mph: float
    ramps_per_mi: float
    """On-ramps and exits."""
    soft_barrier: bool = True
    """Cones or drums, not concrete."""
    rural: bool = False
    night: bool = False
    lateral_ft: float = 0.0
    """From the open lane to the barrier."""
    discharge_drop: float = DEFAULT_DISCHARGE_DROP
    """The share by which a queue's discharge lies below capacity."""


class WorkZoneFactors(NamedTuple):
    LCSI: float
    """The lane closure severity index."""
    QDR: float
    """The queue discharge rate, in pc/h/ln."""
    capacity: float
    """In pc/h/ln."""
    FFS: float
    caf: float
    """For each lane that is left open."""
    saf: float


def work_zone_factors(zone: WorkZone, ffs_mph: float) -> WorkZoneFactors:
    """The factors of a work zone on a road with this free-flow speed.

    LCSI = min(2, N / N_open^2)
    QDR = 2093 - 154 LCSI - 194 soft - 179 rural + 9 lateral - 59 night
    caf = min(1, QDR / (1 - drop) / c)
    FFS_wz = 9.95 + 33.49 r + 0.53 limit - 5.60 LCSI - 3.84 soft - 1.71 night - 8.7 ramps a mile
    saf = min(1, FFS_wz / FFS)

    c is a lane's basic capacity, and r the usual speed limit over the work zone's, kept within 1 and 1.2.

    >>> zone = WorkZone(3, 2, speed_limit_mph=55, usual_speed_limit_mph=60, ramps_per_mi=1, discharge_drop=0.131)
    >>> factors = work_zone_factors(zone, ffs_mph=60)  # Chapter 25, example 4.
    >>> round(factors.caf, 3), round(factors.saf, 3)
    (0.892, 0.982)
    """
    if not 1 <= zone.open_lanes <= zone.lanes:
        raise CorridorError(f"A work zone cannot leave {zone.open_lanes} of {zone.lanes} lanes open. Leave 1 or more.")

    severity = min(MOST_SEVERITY, zone.lanes / zone.open_lanes**2)
    lateral_ft = min(zone.lateral_ft, WIDEST_LATERAL_FT)
    discharge = 2093 - 154 * severity - 194 * zone.soft_barrier - 179 * zone.rural + 9 * lateral_ft - 59 * zone.night
    capacity = discharge / (1 - zone.discharge_drop)
    basic_capacity = min(2400, 2200 + 10 * (ffs_mph - 50))

    speed_ratio = min(max(zone.usual_speed_limit_mph / zone.speed_limit_mph, 1), HIGHEST_SPEED_RATIO)
    ffs = (
        9.95
        + 33.49 * speed_ratio
        + 0.53 * zone.speed_limit_mph
        - 5.60 * severity
        - 3.84 * zone.soft_barrier
        - 1.71 * zone.night
        - 8.7 * zone.ramps_per_mi
    )

    return WorkZoneFactors(
        LCSI=severity,
        QDR=discharge,
        capacity=capacity,
        FFS=ffs,
        caf=min(1.0, capacity / basic_capacity),
        saf=min(1.0, ffs / ffs_mph),
    )
