"""Logs of a spacecraft with no gyro: its wheels, its torquers, and a quaternion alone."""

import numpy as np
import pytest

from attiq import SettingsError
from attiq.logs import open_log, write_log

MOMENTUM = [1.5, -2.5, 3.5]
QUATERNION = [0.1, 0.7, -0.5, 0.5]
TRACKER = ["star_qx", "star_qy", "star_qz", "star_qw"]


def axes(form):
    return [form.format(axis) for axis in "xyz"]


def cells(names, rows):
    return [list(names), *([str(value) for value in row] for row in rows)]


def table(names, values=MOMENTUM, time="time"):
    return cells([time, *TRACKER, *names], ([t, *QUATERNION, *values] for t in range(20)))


def quaternions(names):
    return cells(["time", *names], ([t, *QUATERNION] for t in range(0, 40, 2)))


def test_actuators_are_converted_and_their_repeats_are_kept(read, tmp_path):
    names = ["time", *TRACKER, *axes("wheels_{}"), "wheels_valid", *axes("dipole_{}")]
    rows = [[t, *QUATERNION, *MOMENTUM, int(t != 3), t // 10, 0, 0.2] for t in range(100)]
    rows[5][5:8] = ["nan"] * 3
    log, reading = read(cells(names, rows))
    assert (log.vector_names, log.tracker_names) == ([], ["star"])
    assert np.flatnonzero(~log.has_sample("wheels")).tolist() == [5]
    assert np.flatnonzero(log.series["wheels_valid"] == 0).tolist() == [3]
    assert log.series["dipole"][:, 0].tolist() == [t // 10 for t in range(100)]
    assert [reading.sensors[name].unit for name in ("wheels", "dipole")] == ["N m s", "A m²"]
    assert [*reading.mended, *reading.warnings, *reading.ignored, *reading.inferred] == []
    write_log(tmp_path / "native.csv", [log])
    np.testing.assert_equal(open_log(tmp_path / "native.csv").whole().series, log.series)


@pytest.mark.parametrize(
    ("form", "series", "factor"),
    [
        ("wheels_{} (mN m s)", "wheels", 1e-3),
        ("Wheel momentum {} [N·m·s]", "wheels", 1),
        ("h_rw_{}_mNms", "wheels", 1e-3),
        ("Dipole {} (A m^2)", "dipole", 1),
        ("mtq_cmd_{}_mAm2", "dipole", 1e-3),
    ],
)
def test_names_with_a_unit_that_leaves_no_doubt(read, form, series, factor):
    log, reading = read(table(axes(form), time="t (s)"))
    np.testing.assert_allclose(log.series[series][-1], np.multiply(MOMENTUM, factor))
    assert reading.warnings + reading.ignored == []


@pytest.mark.parametrize(
    ("names", "warning"),
    [
        (axes("wheel_speed_{} (rpm)"), None),
        (axes("mtq_{} (mA)"), None),
        (axes("residual_dipole_{} (A m²)"), None),
        (["rw1 (Nms)", "rw2 (Nms)", "rw3 (Nms)"], None),
        (axes("wheels_{} (rpm)"), "they are in rpm, not in one of N m s"),
        (axes("wheels_{}"), "they have no unit"),
        (["wheels_x (Nms)", "wheels_y (Nms)", "other"], "not x, y and z once each"),
    ],
)
def test_what_is_doubtful_is_not_read(read, names, warning):
    log, reading = read(table(names, time="t (s)"))
    assert list(log.series) == ["star_q"]
    assert [warning in text for text in reading.warnings] == [True] * bool(warning)


def test_stated_columns_take_a_unit_a_scale_and_axes(read):
    names = ["a (rpm)", "b (rpm)", "c (rpm)"]
    stated = {"columns": names, "scale": 2e-6, "axes": ["y", "x", "-z"]}
    log, _ = read(table(names), columns={"wheels": stated})
    np.testing.assert_allclose(log.series["wheels"][0], [-5e-6, 3e-6, -7e-6])
    log, _ = read(table("pqr"), columns={"dipole": {"columns": [*"pqr"], "unit": "mA m²"}})
    np.testing.assert_allclose(log.series["dipole"][0], np.divide(MOMENTUM, 1000))
    log, _ = read(table([*axes("wheels_{}"), "wheels_valid"], [1] * 4), columns={"wheels": False})
    assert list(log.series) == ["star_q"]


@pytest.mark.parametrize("form", ["rw_{} (rpm)", "rw_{}_rpm", "rw_{}_rad_s", "wheel_speed_{}"])
def test_speeds_are_no_momentum(refusal, form):
    message = refusal(table(axes(form)), columns={"wheels": axes(form)})
    assert "are speeds" in message
    assert "rotor's inertia" in message


def test_speeds_by_their_stated_unit_or_their_size(read):
    with pytest.raises(SettingsError, match="rpm is a speed"):
        read(table(axes("wheels_{}")), columns={"wheels": {"unit": "rpm"}})
    (warning,) = read(table(axes("wheels_{}"), [3000, 0, 0]))[1].warnings
    assert "read 3000 N m s, and may be speeds" in warning


@pytest.mark.parametrize("name", ["wheels", "dipole"])
def test_with_a_reference_the_names_are_directions(read, name):
    log, reading = read(table(axes(name + "_{} (V)") + axes(name + "_ref_{}"), MOMENTUM * 2))
    assert log.vector_names == [name]
    assert reading.sensors[name].unit == "direction"


def test_a_constant_momentum_does_not_hide_a_step_of_the_clock(read):
    times = [*range(1000, 1060), *range(1050, 1100)]
    rows = [[t, *([i, 0, 0, 1] if i % 2 else [""] * 4), *MOMENTUM] for i, t in enumerate(times)]
    log, _ = read(cells(["time", *TRACKER, *axes("wheels_{}")], rows))
    assert (log.time // 10**9).tolist() == times


@pytest.mark.parametrize(
    ("names", "order"),
    [
        (["qx", "qy", "qz", "qw"], [0, 1, 2, 3]),
        (["q0", "q1", "q2", "q3"], [1, 2, 3, 0]),
        (["ADCS_quat_1", "ADCS_quat_2", "ADCS_quat_3", "ADCS_quat_4"], [0, 1, 2, 3]),
        (["obc_quat_w", "obc_quat_x", "obc_quat_y", "obc_quat_z"], [1, 2, 3, 0]),
        (["Quaternion W", "Quaternion X", "Quaternion Y", "Quaternion Z"], [1, 2, 3, 0]),
    ],
)
def test_a_lone_quaternion_is_a_tracker(read, names, order):
    log, reading = read(quaternions(names))
    assert list(log.series) == ["onboard_q"]
    np.testing.assert_array_equal(log.series["onboard_q"][0], np.take(QUATERNION, order))
    assert reading.warnings == []
    assert "are a tracker" in reading.inferred[-1]


def test_the_settings_name_a_lone_quaternion_and_give_its_convention(read):
    columns = {"tracker": {"obc": {"order": "xyzw", "conjugate": True}}}
    log, _ = read(quaternions(["q0", "q1", "q2", "q3"]), columns=columns)
    np.testing.assert_array_equal(log.series["obc_q"][0], np.multiply(QUATERNION, [-1, -1, -1, 1]))


def test_it_stays_the_truth_if_it_is_called_so_or_has_a_sensor_beside_it(read):
    plain = ["qx", "qy", "qz", "qw"]
    assert "true_q" in read(quaternions([f"true_{name}" for name in plain]))[0].series
    assert "true_q" in read(quaternions(plain), columns={"truth": plain})[0].series
    assert "true_q" in read(table(plain, QUATERNION))[0].series


def test_actuators_in_files_of_their_own_are_no_sensors(read, tmp_path):
    read(quaternions(["qx", "qy", "qz", "qw"]))
    read(cells(["time", *axes("{} (mNms)")], ([t, *MOMENTUM] for t in range(9))), "wheels.csv")
    assert open_log(tmp_path).series == {"onboard_q": 4, "wheels": 3}


def test_a_converted_log_runs_with_the_settings_of_its_source(read, tmp_path):
    columns = {"tracker": {"star": [*"ijkl"]}}
    log, _ = read(quaternions("ijkl"), columns=columns)
    write_log(tmp_path / "native.csv", [log])
    again = open_log(tmp_path / "native.csv", columns=columns).whole()
    np.testing.assert_equal(again.series, log.series)
