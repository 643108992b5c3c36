"""The examples of docs/integration.md work."""

import re

from support import host_c
from support.needs import ROOT

GUIDE = (ROOT / "docs/integration.md").read_text(encoding="utf-8")
MAIN = """
int main(int count, char **paths)
{
    uint8_t blob[ATTIQ_BLOB_CAPACITY];
    uint8_t checkpoint[ATTIQ_CHECKPOINT_CAPACITY];
    size_t length = fread(blob, 1, sizeof blob, fopen(paths[count - 1], "rb"));
    const attiq_tracker_sample star = {0, {0, 0.6F, 0, 0.8F}, false};
    attiq_estimator first;
    attiq_estimator second;
    assert(attiq_start(&first, &flight_settings) == ATTIQ_OK);
    assert(upload(&first, blob, length) == ATTIQ_OK);
    assert(upload(&first, blob, length - 1) == ATTIQ_CORRUPT);
    assert(attiq_add_gyro(&first, -300000000, (attiq_vec3){0, 0, 0}) == ATTIQ_OK);
    assert(attiq_add_gyro(&first, 0, (attiq_vec3){0, 0, 0}) == ATTIQ_OK);
    assert(attiq_add_tracker(&first, FLIGHT_TRACKER_STAR, &star) == ATTIQ_OK);
    assert(!needs_power_cycle(&first, FLIGHT_TRACKER_STAR));
    assert(attiq_save(&first, checkpoint, sizeof checkpoint, &length) == ATTIQ_OK);
    assert(resume(&second, &flight_settings, checkpoint, length) == ATTIQ_OK);
    return attiq_digest(&first) != attiq_digest(&second);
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
    host_c.output_of(host_c.linked("gcc", sources, "-Ithird_party", *host_c.WARNINGS), "upload.bin")
