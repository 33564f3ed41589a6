import os

import pytest

from helpers import correlated, price_file, simulated
from tailbook.book.publish import staged
from tailbook.errors import InputError
from tailbook.rolling.jobs.series_job import SeriesJob


@pytest.mark.parametrize("option", ["--paths", "--refit", "--draws", "--workers", "--horizon"])
def test_every_size_has_a_limit(option, command, tmp_path):
    status, _, errors = command(
        "backtest", price_file(tmp_path / "p.csv", simulated()), option, 10**30
    )
    assert status == 2 and option[2:] in errors.splitlines()[-1]


def test_a_year_of_trading_days_is_a_horizon(command, tmp_path):
    options = ["--horizon", 252, "--model", "normal", "--scaling", "sqrt", "--draws", 0]
    assert command("backtest", price_file(tmp_path / "p.csv", simulated(700)), *options)[0] == 0


@pytest.mark.parametrize("options", [["--model", "hs", "--refit", 5], ["--model", "longin"]])
def test_no_file_is_replaced_by_an_empty_result(options, command, tmp_path):
    prices, kept = price_file(tmp_path / "p.csv", correlated()), tmp_path / "parts.csv"
    kept.write_text("earlier")
    status, _, errors = command(
        "backtest", prices, "--weights", "equal", "--contributions", kept, *options
    )
    assert status == 2 and "contributions" in errors and kept.read_text() == "earlier"


def test_results_never_replace_or_remove_their_input(command, tmp_path):
    data = tmp_path / "tables" / "data.csv"

    def publish(*inputs):
        with staged(tmp_path, inputs) as stage:
            (stage / "tables").mkdir()
            (stage / "tables" / "data.csv").write_text("result")

    data.parent.mkdir()
    data.write_text("prices")
    with pytest.raises(InputError, match="is the input"):
        publish(data)
    assert data.read_text() == "prices"
    publish()
    status, _, errors = command("run", "marinelli", "--out", tmp_path, "--data", data)
    assert status == 2 and "is the input" in errors


def test_drafts_of_killed_runs_are_removed(command, tmp_path):
    old, young = tmp_path / ".tailbook-draft-1", tmp_path / ".tailbook-draft-2"
    old.mkdir(), young.mkdir()
    os.utime(old, (0, 0))
    options = ["--model", "normal", "--answer", tmp_path / "a.csv"]
    command("backtest", price_file(tmp_path / "p.csv", simulated()), *options)
    assert list(tmp_path.glob(".tailbook-*")) == [young]


def test_an_interrupt_inside_a_kernel_is_an_interrupt(command, tmp_path, monkeypatch):
    def interrupted(*_):
        raise SystemError("returned a result with an exception set") from KeyboardInterrupt()

    monkeypatch.setattr(SeriesJob, "run", interrupted)
    status, _, errors = command(
        "backtest", price_file(tmp_path / "p.csv", simulated()), "--workers", 1
    )
    assert status == 130 and "interrupted" in errors
