import numpy as np
import pytest
from scipy import integrate

from fleetlife.models.laws import LAWS, Gamma
from fleetlife.models.laws.competing_risks import EitherRisk, Risk
from support import SCIPY, TYPICAL

#: Shape, scale and the time since the measurement: sharp, broad, nearly spent and far off.
WEAR = np.array([[400, 1.5, 0], [0.3, 900, 0], [12, 10, 150], [50, 1e4, 20]]).T


@pytest.mark.parametrize("name", LAWS)
def test_against_quadrature_of_scipy_laws(name):
    age = np.array([0, 700, 300, 1500.0])
    law = LAWS[name](**{key: np.full(4, value) for key, value in TYPICAL[name].items()})
    either = EitherRisk(Risk(law, age), Risk(Gamma(*WEAR[:2]), WEAR[2]))
    mean, further = either.mean_residual(), either.gamma_residual(np.full(4, 90.0))
    for row, (shape, scale, since) in enumerate(WEAR.T):
        other, wear = SCIPY[name](**TYPICAL[name]), SCIPY["gamma"](shape, scale)

        def survival(t, other=other, wear=wear, start=age[row], since=since):
            return other.sf(start + t) / other.sf(start) * wear.sf(since + t) / wear.sf(since)

        times = np.geomspace(1e-9, 3e4, 20_001)
        assert survival(further[row]) == pytest.approx(0.9, abs=1e-9)
        assert mean[row] == pytest.approx(integrate.simpson(survival(times), x=times), rel=1e-5)
