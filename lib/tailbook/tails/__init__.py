"""Residuals to VaR and ES."""

from tailbook.tails.base import Sample, Tail
from tailbook.tails.empirical import AgeWeighted, Empirical
from tailbook.tails.extremes import BlockMaxima, Hill, Pickands
from tailbook.tails.parametric import Parametric, StableTail
from tailbook.tails.pot import Dpot, Pot
from tailbook.tails.profile import Profile, profile_interval

__all__ = [
    "AgeWeighted", "BlockMaxima", "Dpot", "Empirical", "Hill", "Parametric", "Pickands", "Pot",
    "Profile", "Sample", "StableTail", "Tail", "profile_interval",
]  # fmt: skip
