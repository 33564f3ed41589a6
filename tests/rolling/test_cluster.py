import os
import signal

import pandas as pd
import pytest

from helpers import price_file, simulated
from tailbook import Model, roll
from tailbook.filters import Garch
from tailbook.tails import Pot

distributed = pytest.importorskip("distributed", reason="needs the dask extra")
LOSSES = pd.concat([simulated(500, seed, f"s{seed}") for seed in range(8)], axis=1)


@pytest.fixture
def cluster():
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with distributed.LocalCluster(**options) as running:
        yield running


def test_a_killed_worker_changes_nothing(cluster, tmp_path):
    marker, fatal = tmp_path / "killed", LOSSES["s4"].iloc[0]

    class Fatal(Garch):
        def apply(self, windows, state=None):
            if windows[0, 0] == fatal and not marker.exists():
                marker.write_text(str(os.getpid()))
                os.kill(os.getpid(), signal.SIGKILL)
            return super().apply(windows, state)

    remote = roll(LOSSES, {"m": Model(Fatal(), Pot())}, 300, scheduler=cluster.scheduler_address)
    assert int(marker.read_text()) != os.getpid()
    pd.testing.assert_frame_equal(
        remote.frame, roll(LOSSES, {"m": "garch+pot"}, 300).frame, check_exact=True
    )


def test_the_command_reports_a_bad_series_and_keeps_the_rest(cluster, tmp_path, command):
    file = price_file(tmp_path / "a.csv", LOSSES.assign(flat=0.0))
    options = ["backtest", file, "--model", "garch-t+t", "--tests", "basic", "--forecasts"]
    status, _, errors = command(
        *options, tmp_path / "remote.csv", "--scheduler", cluster.scheduler_address
    )
    assert status == 1 and "'flat' is constant" in errors
    command(*options, tmp_path / "local.csv")
    assert (tmp_path / "remote.csv").read_text() == (tmp_path / "local.csv").read_text()
    assert pd.read_csv(tmp_path / "remote.csv")["series"].nunique() == 8
