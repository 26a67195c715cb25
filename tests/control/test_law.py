"""The law against the paper's differential equations, integrated by SciPy."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from traysense_plugins.lyapunov import law

A1, A2, OMEGA, K1, KS = -0.07, -0.12, 1 / 300, 1 / 1200, 3.0
TUNING = law.Tuning(A1, A2, OMEGA, K1, KS * K1)
LOADS = np.array([2e-3, 1e-3])


def papers_equations(_, state):
    """Equation 22, with the primary share as equation 16 gives it, on the model of equation 11."""
    y1, y2, chi1, chi2, setpoint = state
    b1, b2 = chi1 + OMEGA * y1, chi2 + OMEGA * y2
    primary_share = -(K1 * y1 + b1) / A1
    u = primary_share - KS * K1 / (A1**2 + A2**2) * (A1 * y1 + A2 * (y2 - setpoint))
    observers = -OMEGA * chi1 - OMEGA * (OMEGA * y1 + A1 * u), -OMEGA * chi2 - OMEGA * (OMEGA * y2 + A2 * u)
    return [*(np.array([A1, A2]) * u + LOADS), *observers, A2 * primary_share + b2]


def closed_loop(seconds, steps, limit=np.inf, free_after=0):
    """The primary temperature and the flow at each step."""
    y, flow, rows = np.zeros(2), 0.0, []
    memory = law.start(TUNING, 0.0, 0.0, 0.0, flow)
    for step in range(steps):
        y += seconds * (np.array([A1, A2]) * flow + LOADS)
        law.observe(TUNING, memory, *y, 0.0, flow, seconds)
        flow = law.demand(TUNING, memory, 0.0)
        flow = min(flow, limit) if step < free_after else flow
        rows.append((y[0], flow))
    return np.array(rows).T


def test_short_scans_give_the_papers_response():
    expected = solve_ivp(papers_equations, (0, 6000), np.zeros(5), t_eval=np.arange(1, 6001), rtol=1e-8).y[0]
    assert closed_loop(1.0, 6000)[0] == pytest.approx(expected, abs=0.01 * expected.max())


def test_a_steady_load_leaves_no_offset():
    temperature, flow = closed_loop(60.0, 600)
    assert temperature[-1] == pytest.approx(0, abs=1e-6)
    assert flow[-1] == pytest.approx(-LOADS[0] / A1)


def test_hours_at_a_limit_do_not_cause_an_overshoot():
    temperature, _ = closed_loop(60.0, 900, limit=0.95 * -LOADS[0] / A1, free_after=300)
    assert temperature.max() > 1.5
    assert temperature.min() > -0.01


def test_it_starts_from_the_present_flow_even_off_target():
    memory = law.start(TUNING, 325.9, 329.0, 325.0, 0.7)
    assert law.demand(TUNING, memory, 325.0) == pytest.approx(0.7)
