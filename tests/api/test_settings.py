import re

import numpy as np
import pytest

from attiq import SettingsError
from attiq.core.codes import FilterKind
from attiq.core.types import PRECISIONS
from attiq.engines import native
from attiq.reference.study.table import FILTERS
from attiq.settings import load_settings
from attiq.settings.keys import KEYS
from attiq.settings.schema import Named
from attiq.settings.structs import default_settings, save_settings
from attiq.setup import plan
from support.needs import ROOT

SERIES = {"gyro": 3, "sun": 3, "sun_ref": 3, "star_q": 4}


def every_key():
    for table, keys in KEYS.items():
        if table not in ("ahrs", "columns", "orbit"):
            yield from ((table, key) for key in (keys.schema if isinstance(keys, Named) else keys))


@pytest.mark.parametrize("precision", PRECISIONS)
def test_the_defaults_in_c_are_the_models(precision):
    ffi, lib = native.module(precision).ffi, native.module(precision).lib
    settings, length = ffi.new("attiq_settings *"), ffi.new("size_t *")
    blob = ffi.new("uint8_t[]", lib.ATTIQ_BLOB_CAPACITY)
    lib.attiq_default_settings(settings)
    assert lib.attiq_save_settings(settings, blob, len(blob), length) == lib.ATTIQ_OK
    expected = save_settings(default_settings(PRECISIONS[precision]))
    assert ffi.buffer(blob, length[0])[:] == expected


@pytest.mark.parametrize(
    ("table", "key"), [k for k in every_key() if k[1] not in ("hemisphere", "frame", "log_start")]
)
def test_every_key_reaches_the_core(table, key):
    unusual = {
        "enabled": False,
        "increments": True,
        "adaptive": True,
        "role": "gravity",
        "rank": "high",
        "matrix": (2 * np.eye(3)).tolist(),
        **dict.fromkeys(("mounting", "quaternion"), (1, 0, 0, 0)),
        **dict.fromkeys(("offset", "bias", "dipole", "normal"), (0.1, 0.2, 0.3)),
        "inertia": (2 * np.eye(3)).tolist(),
        "has_wheels": True,
    }
    entry = {key: 0.123 if (table, key) == ("photodiode", "offset") else unusual.get(key, 0.123)}
    sensor = {"vector": "sun", "tracker": "star", "photodiode": "px"}.get(table)
    needs = {"body": {"inertia": np.eye(3)}, "photodiode": {"px": {"normal": [1, 0, 0]}}}
    usual = load_settings({name: own for name, own in needs.items() if table.startswith(name)})
    changed = usual.merged({table: {sensor: entry} if sensor else entry})
    assert plan(SERIES, changed).blob != plan(SERIES, usual).blob


def test_every_key_is_in_the_manual():
    page = (ROOT / "docs/settings.md").read_text()
    assert [key for _, key in every_key() if f"`{key}`" not in page] == []


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"gyro": {"bias_sigam": 1}}, "'gyro.bias_sigam': did you mean 'bias_sigma'?"),
        ({"vectors": {}}, "did you mean 'vector'?"),
        ({"vector": {"sigma": 0.1}}, "'sigma' belongs under a sensor's name"),
        ({"vector": {"sun": {"sigma": -1}}}, "vector.sun.sigma must be a number from 1e-09"),
        ({"vector": {"sun": {"sigma": float("nan")}}}, "not nan"),
        ({"vector": {"sun": {"sigma": True}}}, "not True"),
        ({"vector": {"sun": {"enabled": 1}}}, "true or false"),
        ({"gyro": {"angle_random_walk": [1, 2]}}, "a list of 3"),
        ({"gyro": {"matrix": np.ones((3, 3))}}, "a matrix that has an inverse"),
        ({"initial": {"quaternion": [0, 0, 0, 0]}}, "of unit length"),
        ({"filter": {"gain": "fast"}}, "'statistical', '1/k' or a number"),
        ({"gyro": 3}, "gyro must be a table"),
    ],
)
def test_a_bad_setting_is_named(tables, message):
    with pytest.raises(SettingsError, match=re.escape(message)):
        load_settings(tables)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_reads_back_what_was_written(tmp_path, encoding):
    settings = load_settings({"vector": {"a, [b]": {"matrix": np.eye(3), "sigma": 0.1}}})
    (tmp_path / "s.toml").write_text(settings.to_toml().replace("\n", "\r\n"), encoding)
    assert load_settings(tmp_path / "s.toml") == settings


@pytest.mark.parametrize(
    ("content", "message"), [(b"[gyro", "line 1|end"), (b"\x80\x00\x01", "UTF-8")]
)
def test_a_broken_file_is_named(tmp_path, content, message):
    (tmp_path / "s.toml").write_bytes(content)
    with pytest.raises(SettingsError, match=rf"s\.toml.*({message})"):
        load_settings(tmp_path / "s.toml")


def test_what_each_kind_can_do_is_what_the_model_does():
    for kind in FilterKind:
        assert kind.takes_attitudes == FILTERS[kind].takes_attitudes
        assert kind.has_covariance == (FILTERS[kind].covariance is not None)
