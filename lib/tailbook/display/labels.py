"""Human names for columns and for the values of key columns."""

from tailbook.backtests.summary import DESCRIPTIONS

_TESTS = {key: test.label for key, test in DESCRIPTIONS.items()} | {"es": "ES"}
_LAGGED = {"phi": "φ", "theta": "θ", "alpha": "α", "beta": "β", "gamma": "γ"}
_MEASURES = {"var": "VaR", "es": "ES"}
_DIAGNOSTICS = {
    "jarque_bera": "Jarque-Bera",
    "ljung_box": "Ljung-Box",
    "ljung_box_sq": "Ljung-Box, squares",
    "arch_lm": "ARCH-LM",
    "ljung_box_20": "Ljung-Box",
    "ljung_box_sq_20": "Ljung-Box, squares",
    "arch_lm_20": "ARCH-LM",
    "adf": "ADF",
    "pp": "Phillips-Perron",
    "mu": "μ",
    "omega": "ω",
    "dof": "ν",
    "nu": "ν",
    **{
        f"{name}_{lag}": letter + subscript
        for lag, subscript in enumerate("₁₂₃₄", 1)
        for name, letter in _LAGGED.items()
    },
}
_DIRECT = {
    **{"beta": "β", "gamma": "γ", "delta": "δ", "a": "a", "b": "b"},
    **{f"{name}_{key}": f"{name}, {of}" for name in "wb" for key, of in _MEASURES.items()},
    **{f"a_{key}_lambda_v": f"Hit term, {of}" for key, of in _MEASURES.items()},
    **{f"a_{key}_lambda_e": f"Size term, {of}" for key, of in _MEASURES.items()},
}
_RIVALS = {
    **{f"rw_{days}": f"RW-{days}" for days in (125, 250, 500)},
    **{"garch_n": "G-N", "garch_skt": "G-Skt", "garch_edf": "G-EDF"},
    **{"fz_2f": "FZ-2F", "fz_1f": "FZ-1F", "fz_garch": "G-FZ", "fz_hybrid": "Hybrid"},
}
COLUMNS = {
    **_DIRECT,
    **{f"se_{key}": f"St. error of {name}" for key, name in _DIRECT.items()},
    **{f"dm_vs_{key}": name for key, name in _RIVALS.items()},
    **{f"p_gof_{key}": f"p ({of} regression)" for key, of in _MEASURES.items()},
    **{f"{key}_return_pct": of for key, of in _MEASURES.items()},
    "fz0_loss": "FZ0 loss",
    "annual_mean_pct": "Annual mean",
    "annual_sd_pct": "Annual st. dev.",
    "ma_1": "MA(1)",
    "r_squared": "R²",
    **{f"p_{key}": f"p ({name})" for key, name in (_TESTS | _DIAGNOSTICS).items()},
    **{f"p_{key}_exact": f"p ({name}, finite sample)" for key, name in _TESTS.items()},
    **{f"lr_{key}": f"LR ({name})" for key, name in _TESTS.items()},
    "lr_ind": "LR (indep.)",
    **{f"share_{key}": f"{name} significant" for key, name in _DIAGNOSTICS.items()},
    **_DIAGNOSTICS,
    **{key: _TESTS[key] for key in ("dq", "mm", "mf", "z2", "de", "de_ind", "dm")},
    "pit": "PIT",
    "var": "VaR",
    "es": "ES",
    "mean_var": "Mean VaR",
    "mean_es": "Mean ES",
    "sd": "St. dev.",
    "se": "St. error",
    "se_sandwich": "Sandwich error",
    "loglik": "Log-likelihood",
    "tail_fit": "Tail",
    "failure_rate": "Rate",
    "violation_ratio": "Ratio",
    "expected_violations": "Expected",
    "fz_score": "FZ score",
    "es_backtest_v": "V",
    "share_ljung_box": "Ljung-Box",
    "share_ljung_box_sq": "Ljung-Box, squares",
    "share_jarque_bera": "Jarque-Bera",
    "share_significant": "Coefficients significant",
    "share_exact": "Exact",
    "share_close": "Exact or close",
    "share_of_days": "Share of days",
    "share_wrong_model": "Wrong-model baseline",
    "red_zone_share": "Share in red",
    "mean_capital_charge_pct": "Capital (%)",
    "mean_capital_charge": "Capital",
    "capital_charge_rank": "Rank",
    "gpd_shape": "ξ",
    "se_gpd_shape": "St. error of ξ",
    "gpd_scale": "b",
    "se_gpd_scale": "St. error of b",
    "var_lower": "VaR from",
    "var_upper": "VaR to",
    "es_lower": "ES from",
    "es_upper": "ES to",
    "best_spec_aic": "AIC",
    "best_spec_bic": "BIC",
    "best_spec_sic": "Shibata",
    "best_spec_hqic": "HQIC",
    "profit_loss_eur": "Profit (€)",
    "var_eur": "VaR (€)",
    "sign_statistic": "Sign test",
    "price_observations": "Prices",
    "alpha": "α",
    "simulated VaR": "Simulated VaR",
    "infinite ES": "Infinite ES",
    "ewma_exact": "EWMA exact",
    "share_same_decision": "Same decision",
    "controlled": "Claims",
    "same": "Same result",
    "by_convention": "Same under another convention",
    "within_noise": "Different, but inconclusive",
    "firmly_differs": "Firmly different",
    "lisbon_exact": "Lisbon, exact",
    "var_miss": "Miss on VaR",
    **{
        f"{measure}_{kind}_4pct_{period}": f"{words} {kind} of 4% or more, {when}"
        for measure, words in [("days", "Number of"), ("share", "Share of days with")]
        for kind in ("gains", "losses")
        for period, when in [
            ("to_august_2008", "to August 2008"),
            ("from_september_2008", "from September 2008"),
        ]
    },
    "fall_october_2008": "Fall in October 2008",
    "fall_november_2008": "Fall in November 2008",
    "fall_august_to_20_november_2008": "Fall from August to 20 November 2008",
    "share_usual_interval": "Usual interval covers",
    "share_sandwich_interval": "Sandwich interval covers",
}
VALUES = {
    "sample": {
        "full": "Full sample",
        "in_sample": "First window",
        "crisis": "Crisis",
        "before": "Before",
        "during": "During",
        "after": "After",
    },
    "tail": {"left": "Left tail", "right": "Right tail"},
    "variant": {"described": "As described", "reconstructed": "Reconstructed"},
}


def column_label(name: object) -> str:
    """Name a column for a reader."""
    text = str(name)
    plain = text.removeprefix("share_").replace("_", " ")
    return COLUMNS.get(text, plain[:1].upper() + plain[1:])


def value_label(key: str, value: object) -> str:
    """Name one value of a key column for a reader."""
    if key == "level" and isinstance(value, float):
        return f"{100 * value:.6g}%"
    if key in ("statistic", "parameter"):
        return column_label(value)
    return VALUES.get(key, {}).get(str(value), str(value))
