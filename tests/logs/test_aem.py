"""CCSDS attitude ephemerides, out and in."""

import ccsds_ndm
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from attiq import Flag, InputError, Mode, Result, estimate_log, orbit
from attiq.core import ccsds
from attiq.logs import read_log, write_log
from attiq.logs.aem_writer import Subject, aem_writer
from attiq.settings import load_settings
from attiq.sim import simulate
from support.imu_files import save

SECOND = 10**9
START = np.datetime64("2024-04-09T12", "ns").astype(np.int64)
BODY = Rotation.from_euler("ZXY", [[30, 20, 10], [35, 22, 9]], degrees=True)


def aem(states, version="1.0", **changes):
    fields = {
        "OBJECT_NAME": "X",
        "OBJECT_ID": "2024-001A",
        "REF_FRAME_A": "EME2000",
        "REF_FRAME_B": "SC_BODY_1",
        "TIME_SYSTEM": "UTC",
        "START_TIME": "2024-100T12:00:00",
        "STOP_TIME": "2024-100T12:00:09",
        "ATTITUDE_TYPE": "QUATERNION",
        **changes,
    }
    lines = [f"2024-100T12:00:0{i} {' '.join(map(str, row))}" for i, row in enumerate(states)]
    header = [f"CCSDS_AEM_VERS = {version}", "CREATION_DATE = 2024-101T00:00:00", "ORIGINATOR = Y"]
    metadata = ["META_START", *(f"{key} = {value}" for key, value in fields.items()), "META_STOP"]
    return "\n".join([*header, *metadata, "DATA_START", *lines, "DATA_STOP"])


def assert_attitudes(log, expected, name="onboard_q", within=1e-9):
    assert (Rotation.from_quat(log.series[name]) * expected.inv()).magnitude().max() < within


def test_the_quaternion_has_the_standards_sense(read):
    """CCSDS 504.0-B gives the matrix that takes a vector's components from frame A to frame B."""
    q1, q2, q3, qc = written = np.array([0.1, 0.5, -0.3, 0.65**0.5])
    a_to_b = [
        [q1**2 - q2**2 - q3**2 + qc**2, 2 * (q1 * q2 + q3 * qc), 2 * (q1 * q3 - q2 * qc)],
        [2 * (q1 * q2 - q3 * qc), -(q1**2) + q2**2 - q3**2 + qc**2, 2 * (q2 * q3 + q1 * qc)],
        [2 * (q1 * q3 + q2 * qc), 2 * (q2 * q3 - q1 * qc), -(q1**2) - q2**2 + q3**2 + qc**2],
    ]
    assert_attitudes(read(aem([written], "2.0"))[0], Rotation.from_matrix(a_to_b).inv())


SWAPPED = {"REF_FRAME_A": "SC_BODY_1", "REF_FRAME_B": "ICRF"}
ANGLES = BODY.as_euler("ZXY", degrees=True)
FORMS = {
    "scalar first": aem(BODY.as_quat(scalar_first=True), QUATERNION_TYPE="FIRST"),
    "B2A": aem(BODY.inv().as_quat(), ATTITUDE_DIR="B2A", QUATERNION_TYPE="LAST"),
    "body as A": aem(BODY.inv().as_quat(), "2.0", **SWAPPED),
    "body as A, B2A": aem(BODY.as_quat(), ATTITUDE_DIR="b2a", **SWAPPED),
    "with rates": aem(
        np.c_[BODY.as_quat(), ANGLES], ATTITUDE_TYPE="QUATERNION/RATE", RATE_FRAME="REF_FRAME_B"
    ),
    "angles": aem(ANGLES, ATTITUDE_TYPE="EULER_ANGLE", EULER_ROT_SEQ="312"),
    "angles by letter": aem(ANGLES, "2.0", ATTITUDE_TYPE="EULER_ANGLE", EULER_ROT_SEQ="ZXY"),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_way_to_write_an_attitude(read, form):
    for content in (FORMS[form], FORMS[form].replace("\n", " \r\n").encode("utf-16")):
        log, _ = read(content)
        assert_attitudes(log, BODY)
        np.testing.assert_array_equal(log.time, [START, START + SECOND])


def test_a_part_that_was_rounded_to_just_over_one(read):
    assert_attitudes(read(aem([[0, 0, 0, -1.0000001]]))[0], Rotation.identity())


def test_a_spinners_z_axis_points_where_the_message_says(read):
    log, _ = read(aem([[90, 30, 12, 5]], ATTITUDE_TYPE="SPIN"))
    axis = Rotation.from_quat(log.series["onboard_q"]).apply([0, 0, 1])
    np.testing.assert_allclose(axis, [[0, 0.75**0.5, 0.5]], atol=1e-12)


def test_an_earth_fixed_attitude_on_gps_time_comes_into_gcrf_and_utc(read):
    log, _ = read(aem(BODY.as_quat(), REF_FRAME_A="ITRF-97", TIME_SYSTEM="GPS"))
    assert log.time[0] == START - 18 * SECOND
    earth = Rotation.from_quat(orbit.earth_attitude(log.time.astype("datetime64[ns]")))
    assert_attitudes(log, earth * BODY, within=1e-4)


@pytest.mark.parametrize(
    ("version", "kind", "state"),
    [
        ("2.0", "QUATERNION", "<quaternionEphemeris>{time}{q}</quaternionEphemeris>"),
        ("1.0", "QUATERNION", "<quaternionState>{time}{q}</quaternionState>"),
        ("1.0", "EULER_ANGLE/RATE", "<eulerAngleRate>{time}{angles}{rates}</eulerAngleRate>"),
    ],
)
def test_xml(read, version, kind, state):
    def tags(pairs):
        return "".join(f"<{key}>{value}</{key.split()[0]}>" for key, value in pairs)

    sequence = {"EULER_ROT_SEQ": "312"} if "EULER" in kind else {}
    lines = aem([], ATTITUDE_TYPE=kind, **sequence).splitlines()
    fields = [line.split(" = ") for line in lines if " = " in line]
    names = [f'rotation{i + 1} angle="{axis}_ANGLE"' for i, axis in enumerate("ZXY")]
    state = state.format(
        time="<EPOCH>2024-100T12:00:00</EPOCH>",
        q=tags(
            [("quaternion", tags(zip(("Q1", "Q2", "Q3", "QC"), BODY[0].as_quat(), strict=True)))]
        ),
        angles=tags([("rotationAngles", tags(zip(names, ANGLES[0], strict=True)))]),
        rates='<rotationRates>\n<rotation1 rate="Z_RATE">1</rotation1></rotationRates>',
    )
    segment = tags([("metadata", tags(fields[3:])), ("data", tags([("attitudeState", state)]))])
    message = tags([("header", tags(fields[1:3])), ("body", tags([("segment", segment)]))])
    content = f'<?xml version="1.0"?>\n<aem id="CCSDS_AEM_VERS" version="{version}">{message}</aem>'
    assert_attitudes(read(content)[0], BODY[0])


def test_what_cannot_be_used_is_named(refusal):
    quaternions = BODY.as_quat()
    assert "between LVLH and SC_BODY_1" in refusal(aem(quaternions, REF_FRAME_A="LVLH"))
    assert "length 0.5" in refusal(aem(quaternions / 2))
    assert "at or above line 16" in refusal(aem([[1, 2, "x", 4]]))
    assert "give it to --tle" in refusal("CCSDS_OEM_VERS = 2.0\n")


def test_a_long_segment_is_read_in_batches_and_its_lines_keep_their_numbers(
    read, refusal, monkeypatch
):
    monkeypatch.setattr(ccsds, "_BATCH", 150)
    attitudes = Rotation.random(9, random_state=1)
    first = aem(attitudes.as_quat())
    second = first[first.index("META_START") :].replace("T12", "T13")
    assert_attitudes(read(f"{first}\n{second}")[0], Rotation.concatenate([attitudes] * 2))
    assert "at or above line 42" in refusal(
        f"{first}\n{second.replace('T13:00:05 ', 'T13:00:05 x')}"
    )


def estimates(modes, seconds=None, flags=0):
    count = len(modes)
    quaternions = Rotation.from_rotvec(np.outer(range(count), [0, 0, 0.1])).as_quat()
    quaternions[1::2] *= -1
    time = np.array(seconds or range(count)) * SECOND
    blank, flags = np.zeros((count, 3)), np.broadcast_to(np.uint32(flags), count)
    return Result(time, quaternions, blank, blank, np.array(modes, np.uint32), flags)


@pytest.mark.parametrize("chunk", [1, 3, 100])
def test_only_trusted_rows_are_written_in_segments_that_can_be_interpolated(tmp_path, chunk):
    modes = [Mode.ACQUIRING, *[Mode.TRACKING] * 3, Mode.LOST, Mode.COASTING, *[Mode.TRACKING] * 4]
    rows = estimates(modes, [0, 1, 2, 3, 4, 5, 6, 6, 20, 21], [*[0] * 8, Flag.GYRO_GAP, 0])
    with aem_writer(tmp_path / "a.aem", Subject("EME2000", START, "Ünï\nsat")) as append:
        for start in range(0, len(rows), chunk):
            append(rows[start : start + chunk])
    message = ccsds_ndm.from_file(str(tmp_path / "a.aem"))
    message.validate()
    stamps = [segment.data.attitude_states_epochs for segment in message.segments]
    assert [[int(s[17:19]) for s in each] for each in stamps] == [[1, 2, 3], [5, 6], [20, 21]]
    for segment, own in zip(message.segments, stamps, strict=True):
        assert (segment.metadata.start_time, segment.metadata.stop_time) == (own[0], own[-1])
        states = segment.data.attitude_states_numpy
        assert (np.sum(states[1:] * states[:-1], axis=1) > 0.99).all()


def test_nothing_is_written_without_a_date_or_a_trusted_row(tmp_path):
    for offset, mode, cause in ((0, Mode.TRACKING, "--epoch"), (START, Mode.LOST, "no row is")):
        writer = aem_writer(tmp_path / "a.aem", Subject("EME2000", offset))
        with pytest.raises(InputError, match=cause), writer as append:
            append(estimates([mode]))
    assert not list(tmp_path.iterdir())


def test_a_runs_aem_serves_as_truth_and_as_a_tracker(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    flight = simulate({"duration": 60, "tracker": {"star": {}}})
    series = flight.log.series
    log = type(flight.log)(
        flight.log.time - flight.log.time[0], {k: series[k] for k in ("gyro", "star_q")}
    )
    write_log("log.csv", [log])
    write_log("gyro.csv", [type(log)(log.time, {"gyro": series["gyro"]})])
    epoch = ("--epoch", "2024-04-09T12:00:00")
    assert cli("run", "log.csv", "-o", "out.aem", *epoch).status == 0

    result, written = estimate_log(log), read_log("out.aem")
    rows = np.searchsorted(result.time, written.time - START)
    assert len(rows) > 0.8 * log.has_sample("gyro").sum()
    assert_attitudes(written, Rotation.from_quat(result.quaternion[rows].astype(float)))

    scored = cli("run", "log.csv", "out.aem", *epoch).out.split("\nerror")[1]
    assert float(scored.partition("°")[0]) < 1e-6
    save(
        tmp_path / "s.toml",
        load_settings({"columns": {"tracker": {"st": {"file": "*.aem"}}}}).to_toml(),
    )
    tracked = cli("run", "gyro.csv", "out.aem", "--settings", "s.toml", *epoch).out
    assert "\nst_q " in tracked
    assert "x y z w, tracking" in tracked
    assert "no place for --details" in cli("run", "log.csv", "-o", "b.aem", "--details").err
    assert "holds estimates" in cli("convert", "log.csv", "-o", "b.aem").err
