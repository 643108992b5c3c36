"""The examples of docs/integration.md work, and its prototypes are those of the headers."""

import re

from support import host_c
from support.needs import ROOT

GUIDE = (ROOT / "docs/integration.md").read_text(encoding="utf-8")
MAIN = """
static size_t read_file(const char *path, uint8_t *bytes)
{
    return fread(bytes, 1, ATTIQ_BLOB_CAPACITY, fopen(path, "rb"));
}

int main(int count, char **paths)
{
    uint8_t bytes[ATTIQ_BLOB_CAPACITY];
    const size_t length = read_file(paths[count - 2], bytes);
    attiq_tracker_sample star = {0, {-0.5F, -0.5F, 0.5F, 0.5F}, false}; /* nadir, on the x axis */
    assert(boot());
    assert(on_settings(bytes, length) == ATTIQ_OK);
    assert(on_settings(bytes, length - 1) == ATTIQ_CORRUPT);
    assert(on_elements(bytes, read_file(paths[count - 1], bytes)) == ATTIQ_OK);

    const attiq_time utc = flight_settings.utc_offset;
    const attiq_quat to_earth = attiq_quat_inverse(attiq_earth_attitude(utc));
    const attiq_vec3 position = attiq_quat_rotate(to_earth, (attiq_vec3){7e6F, 0, 0});
    const attiq_vec3 velocity = attiq_quat_rotate(to_earth, (attiq_vec3){0, 7000, 0});
    assert(on_fix(utc, position, velocity) == ATTIQ_OK);
    const attiq_quat rolled = attiq_quat_from_rotvec((attiq_vec3){0.349F, 0, 0});
    for (star.time = 0; star.time < 2000000000; star.time += 100000000) {
        assert(attiq_add_gyro(&estimator, star.time, (attiq_vec3){0, 0, 0}) == ATTIQ_OK);
        (void)attiq_add_tracker(&estimator, FLIGHT_TRACKER_STAR, &star);
        assert((star.time > 500000000) || (wheel_torque(star.time, rolled, 1, 0).x == 0));
    }
    assert(!needs_power_cycle(FLIGHT_TRACKER_STAR));
    const attiq_vec3 torque = wheel_torque(star.time, rolled, 1, 0);
    assert((torque.x > 0.345F) && (torque.x < 0.353F));
    save();
    assert(boot());
    resume();
    return wheel_torque(star.time, rolled, 1, 0).x != torque.x;
}
"""


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", GUIDE, re.DOTALL)


def test_the_examples_work(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "flight.toml").write_text(blocks("toml")[0])
    for line in re.findall(r"^attiq (export .*)", "".join(blocks("sh")), re.MULTILINE):
        assert cli(*line.split()).status == 0
    includes = '#include <assert.h>\n#include <stdio.h>\n#include "flight_settings.h"\n'
    (tmp_path / "main.c").write_text(includes + "".join(blocks("c")) + MAIN)
    sources = ["main.c", "third_party/attiq/attiq.c"]
    built = host_c.linked("gcc", sources, "-Ithird_party", *host_c.WARNINGS)
    host_c.output_of(built, "upload.bin", ROOT / "tests/orbit/stored/elements_v1.bin")


def test_it_names_all_that_the_examples_flight_software_uses():
    software = (ROOT / "examples/flight_loop.c").read_text("utf-8").split("The flight software.")[1]
    used, named = (set(re.findall(r"\b(?:attiq|ATTIQ)_\w+", text)) for text in (software, GUIDE))
    assert len(used) > 30
    assert used - named == set()
