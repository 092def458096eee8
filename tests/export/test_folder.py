"""An export never destroys a file that it did not write."""

import json
import os

import pytest

from certkit import InputError
from certkit.export import folder as module
from certkit.export.folder import MANIFEST, Folder

FILES = {"Main.v": "one", "theories/Basics.v": "two"}


def write(path, files=FILES):
    Folder(path, files).write(files)


def test_a_second_export_touches_only_what_changed(tmp_path):
    out = tmp_path / "new" / "out"
    write(out)
    os.utime(out / "theories/Basics.v", (1, 1))
    (out / "Notes.v").write_text("mine")
    write(out, FILES | {"Main.v": "three"})
    assert (out / "Main.v").read_text() == "three"
    assert (out / "theories/Basics.v").stat().st_mtime == 1
    assert (out / "Notes.v").read_text() == "mine"


def test_sources_of_an_earlier_export_go_unless_they_were_edited(tmp_path):
    write(tmp_path)
    (tmp_path / "Main.v").write_text("edited")
    write(tmp_path, {"Other.v": ""})
    assert not (tmp_path / "theories/Basics.v").exists()
    assert (tmp_path / "Main.v").read_text() == "edited"


def test_a_strangers_file_and_an_edited_one_are_refused(tmp_path):
    (tmp_path / "Main.v").write_text("mine")
    with pytest.raises(InputError, match=r"Main\.v: this file does not come from an export"):
        Folder(tmp_path, FILES)
    write(tmp_path / "out")
    (tmp_path / "out/Main.v").write_text("edited")
    with pytest.raises(InputError, match="has changed since an export"):
        Folder(tmp_path / "out", FILES)


def test_a_file_that_appears_during_the_check_is_refused(tmp_path):
    folder = Folder(tmp_path, FILES)
    (tmp_path / "Main.v").write_text("mine")
    with pytest.raises(InputError):
        folder.write(FILES)
    assert [path.name for path in tmp_path.iterdir()] == ["Main.v"]


@pytest.mark.parametrize(("file", "output"), [("out", "out"), ("a", "a/b"), ("theories", ".")])
def test_a_file_in_the_way_of_a_folder_is_refused(tmp_path, file, output):
    (tmp_path / file).write_text("")
    with pytest.raises(InputError, match="is not a folder"):
        Folder(tmp_path / output, FILES)


@pytest.mark.parametrize("text", ["", "[]", '{"format": 2, "files": {}}', '{"format": 1}'])
def test_an_unreadable_manifest_is_refused(tmp_path, text):
    (tmp_path / MANIFEST).write_text(text)
    with pytest.raises(InputError, match="damaged"):
        Folder(tmp_path, FILES)


def test_a_manifest_cannot_have_a_file_outside_the_folder_removed(tmp_path):
    out = tmp_path / "out"
    write(out)
    (tmp_path / "Mine.v").write_text(FILES["Main.v"])
    content = json.loads((out / MANIFEST).read_text())
    content["files"]["../Mine.v"] = content["files"]["Main.v"]
    (out / MANIFEST).write_text(json.dumps(content))
    write(out)
    assert (tmp_path / "Mine.v").exists()


def test_an_interrupted_export_can_be_rerun(tmp_path, monkeypatch):
    write(tmp_path)
    changed, write_text = dict.fromkeys(FILES, "new"), module.write_text

    def interrupted(path, text):
        if path.name == "Basics.v":
            raise KeyboardInterrupt
        write_text(path, text)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(module, "write_text", interrupted)
        write(tmp_path, changed)
    write(tmp_path, changed)
    assert (tmp_path / "theories/Basics.v").read_text() == "new"
