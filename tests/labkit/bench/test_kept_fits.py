import numpy as np

import labkit
from labkit.wheeler import analysis


def test_a_run_fits_its_sweeps_once_and_to_the_same_result(analyzer, quick, monkeypatch):
    fitted, fit = [], analysis.read_circuit
    monkeypatch.setattr(analysis, "read_circuit", lambda *sweeps: fitted.append(1) or fit(*sweeps))
    run = quick(analyzer, {"drift": True})
    assert len(fitted) == 1
    anew = labkit.open_run(run.folder).estimate()
    assert len(fitted) == 2
    np.testing.assert_array_equal(run.estimate().efficiency_low, anew.efficiency_low)
