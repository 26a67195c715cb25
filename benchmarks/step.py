"""The estimator's 60 s step against general solvers of the same equations, and against more stages.

The equations are those of `splitter-paper`. Each solver gets the loosest tolerance at which its distillate
is as near to a tight solution as ours is. Our time is the whole block's, with its band and its checks.
"""

import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import casadi
import numpy as np
from scipy.integrate import solve_ivp

from traysense import configuration, examples
from traysense_physics.kernels import Array
from traysense_plugins.geometric import GeometricEstimator
from traysense_plugins.geometric.settings import GeometricSettings
from traysense_plugins.geometric.structure import Structure, build_structure
from traysense_schemas import Column, Scan

SCANS = 240
TAGS = ("FI_FEED", "FI_REFLUX", "FI_DIST", "TI049")

Step = Callable[[Array, Array], Array]


def paper_estimator() -> tuple[Column, GeometricSettings]:
    site = configuration.loads(examples.text("splitter-paper"), Path("splitter-paper.toml"))
    block = site.columns["splitter"].blocks["estimator"]
    return block.column, GeometricSettings.model_validate(block.config.settings)


def readings(structure: Structure) -> Array:
    """From the nominal steady state: slow swings of the flows and the temperature, with a plant's noise."""
    sheet, sensor = structure.model.sheet, structure.stages[0]
    kelvin = structure.nominal.temperatures[sensor] + structure.left_out[sensor]
    nominal = np.array([sheet.feed, sheet.reflux, sheet.distillate, kelvin])
    size = np.array([*(0.05 * nominal[:3]), 0.3])
    swing = np.sin(np.outer(np.arange(SCANS), [1 / 40, 1 / 30, 1 / 40, 1 / 20]))
    noise = 0.1 * np.random.default_rng(0).normal(size=swing.shape)
    noise[0] = 0.0
    return np.asarray(nominal + size * (swing + noise))


def equations(structure: Structure) -> dict[str, casadi.SX]:
    """The state is iC4 on each stage, then the integral of the injection; the parameters are the TAGS."""
    sheet, sensor = structure.model.sheet, structure.stages[0]
    operation = structure.model.operation()
    x, integral, tags = casadi.SX.sym("x", sheet.stages), casadi.SX.sym("z"), casadi.SX.sym("p", 4)
    feed, reflux, distillate, measured = casadi.vertsplit(tags)

    # One Newton step from the nominal profile is all that the bubble point needs, as in our kernel.
    kelvin = structure.nominal.temperatures
    k, slope = structure.model.mixture.k_values(structure.nominal.x, kelvin, operation.pressure)
    light, heavy = casadi.DM(k[:, 0]) * x, casadi.DM(k[:, 1]) * (1 - x)
    rise = light * casadi.DM(slope[:, 0]) + heavy * casadi.DM(slope[:, 1])
    warming = -casadi.log(light + heavy) * (light + heavy) / rise
    light, heavy = (
        part * casadi.exp(casadi.DM(slope[:, i]) * warming) for i, part in enumerate((light, heavy))
    )
    y = light / (light + heavy)

    beta = (k[sensor, 1] - k[sensor, 0]) / rise[sensor]
    mismatch = measured - structure.left_out[sensor] - kelvin[sensor] - warming[sensor]
    lacking, speed = sheet.tray_holdup * mismatch * beta / (beta**2 + 1), sheet.reflux / sheet.tray_holdup / 8
    vapour, rates = reflux + distillate, []
    for n in range(sheet.stages):
        gained = vapour * (y[n - 1] - x[n]) if n else 0
        if n < sheet.stages - 1:
            gained += (reflux + feed * (n < sheet.feed_stage - 1)) * (x[n + 1] - x[n]) - vapour * (
                y[n] - x[n]
            )
        if n == sheet.feed_stage - 1:
            gained += feed * (sheet.feeds[0].fractions[0] - x[n])
        if n == sensor:
            gained += 2 * speed * lacking + integral
        rates.append(gained / float(operation.holdup[n]))
    return {"x": casadi.vertcat(x, integral), "p": tags, "ode": casadi.vertcat(*rates, speed**2 * lacking)}


def cvodes(problem: dict[str, casadi.SX], tolerance: float) -> Step:
    options = {"reltol": tolerance, "abstol": tolerance / 100}
    solver = casadi.integrator("step", "cvodes", problem, 0, 60, options)
    return lambda state, tags: solver(x0=state, p=tags)["xf"].full().ravel()


def scipy_lsoda(problem: dict[str, casadi.SX], tolerance: float) -> Step:
    arguments = [problem["x"], problem["p"]]
    rates = casadi.Function("rates", arguments, [problem["ode"]])
    jacobian = casadi.Function("jacobian", arguments, [casadi.jacobian(problem["ode"], problem["x"])])

    def step(state: Array, tags: Array) -> Array:
        solution = solve_ivp(
            lambda _, x: rates(x, tags).full().ravel(),
            (0, 60),
            state,
            "LSODA",
            jac=lambda _, x: jacobian(x, tags).full(),
            rtol=tolerance,
            atol=tolerance / 100,
        )
        return np.asarray(solution.y[:, -1])

    return step


def run_solver(step: Step, structure: Structure, rows: Array) -> tuple[Array, float]:
    """The distillate's nC4 at each scan, and the CPU seconds a step."""
    state, found = np.append(structure.nominal.x[:, 0], 0.0), []
    began = time.process_time()
    for row in rows[1:]:
        state = step(state, row)
        found.append(1 - state[-2])
    return np.array(found), (time.process_time() - began) / len(found)


def run_block(column: Column, settings: GeometricSettings, rows: Array) -> tuple[Array, float]:
    scans = [
        Scan(60.0 * n, 60.0 * (n > 0), dict(zip(TAGS, row, strict=True)))
        for n, row in enumerate(rows.tolist())
    ]
    seconds = []
    for _ in range(9):
        block = GeometricEstimator(column, settings)
        block.step(scans[0])
        began = time.process_time()
        found = [block.step(scan).values["distillate_nC4"] for scan in scans[1:]]
        seconds.append((time.process_time() - began) / len(found))
    return np.array(found), float(np.median(seconds))


def main() -> None:
    column, settings = paper_estimator()
    structure = build_structure(column, settings)
    problem, rows = equations(structure), readings(structure)
    exact, _ = run_solver(cvodes(problem, 1e-9), structure, rows)
    ours, our_seconds = run_block(column, settings, rows)
    our_error = np.abs(ours - exact).max()
    print(f"our step: {our_seconds * 1e6:.0f} µs, worst error {our_error:.1e}")
    for name, solver, target in (("CVODES", cvodes, 5), ("solve_ivp", scipy_lsoda, 50)):
        for tolerance in 10.0 ** -np.arange(1, 8):
            theirs, seconds = run_solver(solver(problem, tolerance), structure, rows)
            if (error := np.abs(theirs - exact).max()) <= our_error:
                break
        print(
            f"{name}: {seconds * 1e6:.0f} µs at tolerance {tolerance:.0e}, worst error {error:.1e}; "
            f"ours is {seconds / our_seconds:.0f} times faster (target {target})"
        )

    sheet, sensor = column.require_sheet(), column.instruments["TI049"]
    tall = Column(
        column.name,
        {**column.instruments, "TI049": replace(sensor, stage=490)},
        replace(sheet, stages=570, feed_stage=330, efficiency=0.1),
    )
    for name, each in (("two", settings), ("seven", settings.model_copy(update={"components": None}))):
        ratio = run_block(tall, each, rows)[1] / run_block(column, each, rows)[1]
        print(f"ten times the stages, {name} components: {ratio:.1f} times the step (target at most 12)")


if __name__ == "__main__":
    main()
