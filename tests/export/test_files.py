"""An output never replaces an input, and appears whole or not at all."""

import os

import pytest
import trimesh

import meshcut
from meshcut import InputError
from meshcut.export import check_output
from meshcut.safe_write.files import SUFFIXES
from samples import dressed_torus, samples


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@pytest.mark.parametrize("link", [os.symlink, os.link, None])
def test_the_input_is_never_overwritten(tmp_path, monkeypatch, link):
    surface, results = samples()
    source = tmp_path / "in.ply"
    meshcut.save(source, surface)
    loaded = meshcut.load(source)
    monkeypatch.chdir(tmp_path)
    if link:
        link(source, "out.png")
    before = contents(tmp_path)
    for given in (source, loaded, meshcut.cut_open(loaded, results["cut"]), trimesh.load(source)):
        with pytest.raises(InputError, match="is an input"):
            meshcut.save("out.png" if link else "./in.ply", given)
    if link:
        with pytest.raises(InputError, match="is an input"):
            meshcut.show(loaded).save("out.png")
    assert contents(tmp_path) == before


@pytest.mark.parametrize("suffix", [".obj", ".ply"])
def test_the_texture_of_the_input_is_never_overwritten(tmp_path, suffix):
    source = tmp_path / f"in{suffix}"
    meshcut.save(source, dressed_torus("texture"))
    with pytest.raises(InputError, match="texture of the input"):
        check_output(tmp_path / "in_texture.png", inputs=[source])
    with pytest.raises(InputError, match="texture of the input"):
        meshcut.save(tmp_path / "in_texture.png", meshcut.load(source))
    for _ in range(2):  # an earlier picture is no texture
        meshcut.save(tmp_path / "in.png", source)


def test_a_sidecar_never_replaces_another_file(tmp_path):
    meshcut.save(tmp_path / "model.obj", dressed_torus("texture"))
    (tmp_path / "model.obj").rename(tmp_path / "in.obj")  # it still names model.mtl
    before = contents(tmp_path)
    for _ in range(2):
        meshcut.save(tmp_path / "model.obj", tmp_path / "in.obj", [0, 1] * 40)
    after = contents(tmp_path)
    assert before.items() <= after.items() and len(after) == len(before) + 2
    assert len(meshcut.load(tmp_path / "model.obj").mesh.attributes.materials) == 2


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("a.fbx", r"end its name in \.ply"),
        ("a", "cannot tell the format"),
        ("absent/a.ply", "folder does not exist"),
        ("file/a.ply", "not a directory"),
        ("folder.ply", "is a folder"),
        ("a" * 300 + ".ply", "too long"),
        ("a\0\n.ply", "null"),
        ("loop.ply", "symbolic links"),
    ],
)
def test_a_bad_path_is_one_clear_error(tmp_path, name, message):
    (tmp_path / "file").touch()
    (tmp_path / "folder.ply").mkdir()
    (tmp_path / "loop.ply").symlink_to("loop.ply")
    for attempt in (check_output, lambda path: meshcut.save(path, samples()[0])):
        with pytest.raises(InputError, match=message) as caught:
            attempt(f"{tmp_path}/{name}")
        assert "\n" not in str(caught.value)
    assert len(os.listdir(tmp_path)) == 3


@pytest.mark.skipif(not hasattr(os, "geteuid") or os.geteuid() == 0, reason="root may write anywhere")
def test_permissions_are_respected(tmp_path):
    (tmp_path / "a.ply").touch(0o444)
    (tmp_path / "shut").mkdir(0o555)
    for name, message in (("a.ply", "read-only"), ("shut/a.ply", "permission denied")):
        with pytest.raises(InputError, match=message):
            check_output(tmp_path / name)


def test_arguments_in_the_wrong_order_are_explained(tmp_path):
    with pytest.raises(InputError, match="path comes first"):
        meshcut.save(samples()[0], tmp_path / "a.ply")


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize(
    ("fault", "raised"),
    [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(28, "No space left"), InputError)],
)
def test_an_interrupted_write_leaves_the_old_file(tmp_path, monkeypatch, suffix, fault, raised):
    surface, results = samples()
    (tmp_path / f"a{suffix}").write_bytes(b"old")

    def fail(_):
        raise fault

    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(raised):
        meshcut.save(tmp_path / f"a{suffix}", surface, results["cut"])
    assert contents(tmp_path) == {f"a{suffix}": b"old"}


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_replaced_file_keeps_its_link_and_mode_and_is_the_same_on_every_run(tmp_path, suffix):
    surface, results = samples()
    real, link = tmp_path / "real", tmp_path / f"A{suffix.upper()}"
    real.touch(0o600)
    link.symlink_to(real)
    meshcut.save(link, surface, results["cut"])
    first = contents(tmp_path)
    meshcut.save(link, surface, results["cut"])
    assert contents(tmp_path) == first and first["real"]
    assert link.is_symlink() and real.stat().st_mode & 0o777 == 0o600
