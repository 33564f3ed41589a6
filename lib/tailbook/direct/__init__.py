"""Window to VaR and ES with no distribution: the CAViaR models, and those fitted by FZ0."""

from tailbook.direct.fit import DirectFit
from tailbook.direct.models import Caviar, Fz
from tailbook.direct.regressions import goodness_of_fit

__all__ = ["Caviar", "DirectFit", "Fz", "goodness_of_fit"]
