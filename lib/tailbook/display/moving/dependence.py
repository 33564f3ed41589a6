"""Joint extremes under the Gaussian and t copulas, as their parameters move."""

import altair as alt
import numpy as np
import pandas as pd
from scipy import special

from tailbook.display.moving import layers
from tailbook.display.moving.figure import Control, MovingFigure, Panel, State
from tailbook.distributions import GaussianCopula, StudentTCopula

_DEGREES, _CORRELATIONS = [2, 3, 4, 8, 30], [0.0, 0.3, 0.5, 0.8]
_DAYS, _RARE = 20_000, 100
_LEAST, _EDGE = 1.25, 4.5  # the clouds show only this corner of the draws
_RARITIES = np.geomspace(10, 100_000, 17)
_COLOURS = {"Gaussian copula": layers.WINE, "t copula": layers.BLUE, "Its limit": layers.GREY}


def _chance_of_both(rarities: np.ndarray, rho: float, nu: float | None) -> np.ndarray:
    """Return P(V > p | U > p) for p = 1 - 1 / rarity, as the mean of P(V > p | U) beyond p."""
    nodes, weights = special.roots_legendre(40)
    s, beyond = (nodes + 1) / 2, 1 / rarities[:, None]
    if nu is None:
        x, edge = -special.ndtri(beyond * s**4), -special.ndtri(beyond)
        given = special.ndtr((rho * x - edge) / np.sqrt(1 - rho**2))
    else:
        x, edge = -special.stdtrit(nu, beyond * s**4), -special.stdtrit(nu, beyond)
        scale = np.sqrt((1 - rho**2) * (nu + x**2) / (nu + 1))
        given = special.stdtr(nu + 1, (rho * x - edge) / scale)
    return given @ (2 * weights * s**3)  # the fourth power crowds the nodes towards U = 1


def _cloud(name: str, source: str) -> Panel:
    x = layers.x_axis("x", f"First loss, {name}", _LEAST, _EDGE)
    y = layers.y_axis("y", "Second loss", _LEAST, _EDGE)
    corner = layers.table("corner").mark_rect(color=layers.RED, opacity=0.2)
    points = layers.table(source).mark_circle(size=16, opacity=0.6, color=_COLOURS[name])
    return Panel(alt.layer(corner.encode(x, y, x2="end", y2="end"), points.encode(x, y)), 250, True)


def tail_dependence() -> MovingFigure:
    """Show the chance that a rare loss is shared, and draws of each copula with normal margins."""
    var = special.ndtri(1 - 1 / _RARE)

    def compute(nu: float, rho: float) -> State:
        t = StudentTCopula(rho, nu)
        limit = float(t.tail_dependence[0, 1])
        tables = {"corner": pd.DataFrame({"x": [var], "y": [var], "end": [_EDGE]})}
        tables["limit"] = pd.DataFrame({"rarity": _RARITIES[[0, -1]], "chance": 100 * limit})
        numbers = {"limit": limit}
        for name, copula, degrees in [("gaussian", GaussianCopula(rho), None), ("t", t, nu)]:
            draws = special.ndtri(copula.simulate(_DAYS)).round(2)
            draws = draws[(draws > _LEAST).all(axis=1)]
            chances = _chance_of_both(np.append(_RARITIES, _RARE), rho, degrees)
            tables[f"{name}_draws"] = pd.DataFrame(draws, columns=["x", "y"])
            tables[name] = pd.DataFrame({"rarity": _RARITIES, "chance": 100 * chances[:-1]})
            numbers |= {name: chances[-1], f"{name}_far": chances[-2]}
        return State(
            tables,
            numbers,
            f"When one asset passes its 99% VaR, so does the other on {numbers['t']:.0%} of such "
            f"days under the t copula, and on {numbers['gaussian']:.0%} under the Gaussian. "
            f"The t copula's tail dependence is {limit:.2f}.",
        )

    ticks = [10, 100, 1000, 10_000, 100_000]
    x = layers.x_axis("rarity", "A loss that comes once in this many days", 10, 100_000, ticks)
    y = layers.y_axis("chance", "Chance that the other has one too (%)", 0, 70)
    curves = alt.layer(
        layers.in_legend("Its limit", _COLOURS, "limit").mark_line(strokeDash=[2, 3]).encode(x, y),
        layers.in_legend("Gaussian copula", _COLOURS, "gaussian").mark_line().encode(x, y),
        layers.in_legend("t copula", _COLOURS, "t").mark_line().encode(x, y),
    )
    controls = [
        Control("Degrees of freedom", {str(nu): nu for nu in _DEGREES}, "4"),
        Control("Correlation", {f"{rho:g}": rho for rho in _CORRELATIONS}, "0.5"),
    ]
    clouds = [_cloud("Gaussian copula", "gaussian_draws"), _cloud("t copula", "t_draws")]
    return MovingFigure(controls, [Panel(curves, 220), *clouds], compute)
