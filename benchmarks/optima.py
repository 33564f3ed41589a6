"""How often a rolling fit ends below a search from every cold start: `make bench`."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

import tailbook as tb
from tailbook.filters import Garch

SERIES = ["sp500", "msft", "ko", "amd", "pfe", "jpm", "unh", "gbp_eur", "zar_eur"]
MODELS = [Garch(), Garch("t"), Garch("t", "gjr", arma=(1, 0)), Garch(arma=(1, 1))]

if __name__ == "__main__":
    print(
        "\n| Filter | Windows | Cold higher | By at most | Rolling higher |\n|---|--:|--:|--:|--:|"
    )
    for model in MODELS:
        leads = []
        for name in SERIES:
            windows = sliding_window_view(tb.load(name).between("2001", "2012").to_numpy(), 800)
            cold = [model.apply(window[None]).parameters["loglik"][0] for window in windows[::7]]
            leads += list(cold - model.apply(windows).parameters["loglik"][::7])
        lead = np.array(leads)
        shares = f"{(lead > 1e-4).mean():.2%} | {lead.max():.1f} | {(lead < -1e-4).mean():.2%}"
        print(f"| `{model.name}` | {len(lead):,} | {shares} |", flush=True)
