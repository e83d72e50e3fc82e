import numpy as np
import pytest

from labkit.bench.demo import PIGTAIL
from labkit.errors import LabkitWarning
from labkit.models.model import simulate
from labkit.runs.run import failed_checks


def test_the_second_demo_finds_the_efficiency_of_its_model(out, no_report):
    with pytest.warns(LabkitWarning, match="stray point|is rated to"):
        run = PIGTAIL.run(out, 0, lambda *_: None)
        result = run.estimate()
    truth = simulate(PIGTAIL.plan["model"], frequency=result.frequency).efficiency
    inside = (result.efficiency_low < truth) & (truth < result.efficiency_high)
    assert result.valid.mean() > 0.8 and inside[result.valid].all()
    assert np.abs(result.efficiency - truth)[result.best_match] < 0.02
    assert not failed_checks(run)
