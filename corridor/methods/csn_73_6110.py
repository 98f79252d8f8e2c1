"""ČSN 73 6110 rates an urban road by its travel speed.

We know only the two limits that Mahdalova, Petru and Krivda (2017) give for a collector road (group B), and read them
as lower bounds. So A to C cannot be told apart, nor E and F.
"""

import numpy as np

from corridor.arrays import Floats, Objects
from corridor.methods.letters import TOLERANCE

SLOWEST_AT_C_KMH = 25
SLOWEST_AT_D_KMH = 20

CSN_SCALE = f"A-C from {SLOWEST_AT_C_KMH} km/h, D from {SLOWEST_AT_D_KMH}, else E-F"
CSN_NOTE = "los_csn takes it for an urban collector road (group B of ČSN 73 6110), of which we know only two limits"


def csn_letters(speed_kmh: Floats) -> Objects:
    """For an array of any shape; None where there is no speed.

    >>> csn_letters(np.array([25, 22, 19.9, np.nan])).tolist()
    ['A-C', 'D', 'E-F', None]
    """
    letters = np.full(speed_kmh.shape, None, object)
    letters[speed_kmh >= 0] = "E-F"
    letters[speed_kmh >= SLOWEST_AT_D_KMH - TOLERANCE] = "D"
    letters[speed_kmh >= SLOWEST_AT_C_KMH - TOLERANCE] = "A-C"
    return letters
