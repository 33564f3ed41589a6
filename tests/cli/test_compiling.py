"""A first run says that it is compiling, and a second process helps."""

from unittest.mock import Mock

import numba
import pytest

from tailbook.cli import compiling


@pytest.mark.parametrize(
    ("model", "cores", "helpers"), [("gjr+pot", 2, 1), ("gjr+pot", 1, 0), ("pot", 2, 0)]
)
def test_one_notice_and_a_helper_only_for_garch(monkeypatch, capsys, model, cores, helpers):
    start = Mock()
    monkeypatch.setattr(compiling, "subprocess", Mock(Popen=start))
    monkeypatch.setattr(compiling, "cpu_count", lambda: cores)
    with compiling.compiling([model], with_logit=False):
        assert not start.called and not capsys.readouterr().err
        numba.njit(lambda x: x)(1)
        numba.njit(lambda x: -x)(1)
    assert capsys.readouterr().err.count("compiling for this computer") == 1
    assert start.call_count == start.return_value.terminate.call_count == helpers


def test_the_helper_takes_the_garch_models_from_last_to_first(monkeypatch):
    prepare = Mock()
    monkeypatch.setattr(compiling, "prepare", prepare)
    compiling._compile(["garch+normal", "dcc", "pot", "gjr-t+t", "logit"])
    begun_with = [call.args[0]._name for call in prepare.call_args_list]
    assert begun_with == ["derivatives", "plain_derivatives"]
