"""Files beyond the stated limits are refused, and so is whatever would expand or run."""

import zipfile

import pytest
from sample_files import SAMPLES, copied, edited

import pygasjl
from pygasjl import InputError
from pygasjl.io import files

HEAD = "format: pygasjl-case\nversion: 1\n"
DOUBLINGS = "".join(f"a{k + 1}: &a{k + 1} [*a{k}, *a{k}]\n" for k in range(60))


def zipped(path, method=zipfile.ZIP_DEFLATED, **members):
    with zipfile.ZipFile(path, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name.replace("_", "."), content)
    return path


def test_a_file_that_is_too_large_is_not_read(tmp_path):
    with (tmp_path / "big.yaml").open("wb") as stream:
        stream.truncate(files.MAX_FILE_BYTES + 1)  # sparse
    with pytest.raises(InputError, match=r"big\.yaml: larger than the limit of 512 MiB"):
        pygasjl.read(tmp_path / "big.yaml")


def test_a_member_that_inflates_too_much_is_not_unpacked(tmp_path):
    with pytest.raises(InputError, match="limit of 200 times its size"):
        pygasjl.read(zipped(tmp_path / "a.zip", a_net=b" " * (5 << 20)))


def test_a_member_that_understates_its_size_is_refused(tmp_path):
    path = zipped(tmp_path / "a.zip", a_net=b" " * 0x123456)
    path.write_bytes(path.read_bytes().replace(b"\x56\x34\x12\0", b"\x10\0\0\0"))
    with pytest.raises(InputError, match="cannot be unpacked"):
        pygasjl.read(path)


@pytest.mark.parametrize(
    ("limit", "cause"), [("MAX_FILES", "limit of 2 files"), ("MAX_UNPACKED_BYTES", "unpacks to")]
)
def test_limits_on_a_whole_zip(tmp_path, monkeypatch, limit, cause):
    monkeypatch.setattr(files, limit, 2)
    with pytest.raises(InputError, match=cause):
        pygasjl.read(zipped(tmp_path / "a.zip", a_net="a", a_scn="b", b_scn="c"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("name", ["line.net", "line.cdf", "winter.scn"])
def test_xml_entities_are_refused(tmp_path, name, encoding):
    doctype = f'<!DOCTYPE a [<!ENTITY e SYSTEM "{(tmp_path / "own.txt").as_uri()}">]>'
    path = edited(f"gaslib/{name}", tmp_path, "?>", f"?>{doctype}")
    path.write_text(path.read_text(encoding="utf-8"), encoding=encoding)
    with pytest.raises(InputError, match="a DOCTYPE is not allowed"):
        pygasjl.read(path.parent).nomination()


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("native/line.yaml", HEAD + "name: !!python/name:math.pi x", "tags such as"),
        ("native/line.yaml", HEAD + "a0: &a0 x\n" + DOUBLINGS, "aliases expand to more than"),
        ("native/line.yaml", HEAD + "nodes: &a [*a]", "has no anchor before it"),
        ("native/line.yaml", HEAD + "nodes: " + "[" * 900 + "]" * 900, "limit of 32 levels"),
        ("lanl/network.json", "[" * 200_000, "nested too deeply"),
        ("gaslib/line.net", "<a>" * 5000 + "</a>" * 5000, "malformed XML.*depth"),
        ("native/nodes.csv", "id\n" + "x" * 200_000, "field larger than"),
        ("native/nodes.csv", "PK\3\4\0\0", "not a text file"),
    ],
    ids=range(8),
)
def test_what_would_expand_or_run_is_refused(tmp_path, name, text, cause):
    copied(name, tmp_path).write_text(text)
    with pytest.raises(InputError, match=cause):
        pygasjl.read((tmp_path / name).parent)


def test_ordinary_yaml_aliases_work(tmp_path):
    nodes = "nodes: [&a {id: a, pressure_max: 70 bar}, {<<: *a, id: b}]"
    (tmp_path / "a.yaml").write_text(HEAD + nodes)
    assert list(pygasjl.read(tmp_path / "a.yaml").network.nodes.pressure_max) == [70e5, 70e5]


def test_a_table_name_does_not_steer_the_csv_export(tmp_path):
    pygasjl.solve(SAMPLES / "native").save(path := tmp_path / "r.json")
    path.write_text(path.read_text().replace('"demands"', '"../demands"'))
    written = pygasjl.read_result(path).to_csv(tmp_path / "csv")
    assert {file.resolve().parent for file in written} == {(tmp_path / "csv").resolve()}
