"""The methods by name."""

from corridor.methods.base import Method
from corridor.methods.hbs.method import Hbs
from corridor.methods.hcm.method import Hcm
from corridor.methods.hcm71.method import Hcm71
from corridor.methods.linear import Linear
from corridor.methods.rural import Rural
from corridor.methods.tp236 import Tp236

METHODS: dict[str, type[Method]] = {
    "hbs": Hbs,
    "hcm": Hcm,
    "hcm71": Hcm71,
    "tp236": Tp236,
    "linear": Linear,
    "rural": Rural,
}
