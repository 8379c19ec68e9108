"""From the files that came in to submissions. Nothing here starts a kernel."""

import struct
from zipfile import ZIP_BZIP2, ZIP_STORED

import nbformat
import pytest
from nbconvert import PythonExporter

from ecgkf_lite.course._grading import archives
from ecgkf_lite.course._grading.graft import lift
from ecgkf_lite.course._grading.masters import find_master
from ecgkf_lite.course._grading.notebooks import parse_notebook
from ecgkf_lite.course._grading.platforms import senders
from ecgkf_lite.course._grading.submissions import collect
from tests.course.grading.downloads import notebook, script, write, zipped
from tests.course.grading.tiny import HEADER


def as_percent(cells):
    def comment(text):
        return "\n".join(f"# {line}" for line in text.splitlines())

    return "\n\n".join(
        f"#%% A title\n{t}" if k == "code" else f"# %% [markdown]\n{comment(t)}" for k, t in cells
    )


def as_jupyterlab_exports(cells):
    new = {"code": nbformat.v4.new_code_cell, "markdown": nbformat.v4.new_markdown_cell}
    return PythonExporter().from_notebook_node(nbformat.v4.new_notebook(cells=[new[k](t) for k, t in cells]))[
        0
    ]


def without_marks(cells):
    return "\n\n".join(text if kind == "code" else f'"""{text}\n"""' for kind, text in cells)


@pytest.mark.parametrize("export", [as_percent, as_jupyterlab_exports, without_marks])
def test_a_script_gives_the_grader_the_same_code_as_its_notebook(export):
    master = find_master("notch")
    cells = [(kind, text) for kind, text in master.notebook.cells]
    found = parse_notebook(export(cells).encode(), "notch.py")

    def answers(work):
        lifted = lift(work, master)
        return {name: [code for _, code in lifted[name] if "# Check" not in code] for name in lifted}

    assert (found.project, found.student) == ("notch", "reader")
    assert answers(found) == answers(master.notebook)


@pytest.mark.parametrize(
    "cell",
    ["%%time \ndef gain(P, R):\n    return P / (P + R)", "!echo 'a'\n%time one = 1\nif one:\n    %cd .."],
)
def test_an_export_gets_its_magics_back(cell):
    """Left as calls, they would hide a definition, or run a shell command."""
    exported = as_jupyterlab_exports([("code", HEADER), ("code", cell)])
    assert "get_ipython()" in exported
    assert parse_notebook(exported.encode(), "tiny.py").cells[-1][1].strip() == cell


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        ("Ada Lovelace_12_assignsubmission_file_/a.ipynb", ("Moodle", "12", "Ada Lovelace", False)),
        ("Ada Lovelace_12_assignsubmission_file_b_1_2_c.ipynb", ("Moodle", "12", "Ada Lovelace", False)),
        ("unzipped/Participant_7_assignsubmission_onlinetext/a.html", ("Moodle", "7", "Participant", False)),
        ("lovelaceada_12_345_notch_6_7_final-1.ipynb", ("Canvas", "12", "lovelaceada", False)),
        ("ecg_2026_1_notch/núñez_LATE_12_345_a b.zip/x_1_2_y.ipynb", ("Canvas", "12", "núñez", True)),
        ("lovelace--ada_late_12_text.html", ("Canvas", "12", "lovelace--ada", True)),
        ("anon_a1B2c_345_notch.ipynb", ("Canvas", "anon_a1B2c", "", False)),
        ("LATE_anon_12345_345_notch_1_2_x.ipynb", ("Canvas", "anon_12345", "", True)),
        ("notch-s1001.ipynb", None),
        ("2026_03_02_notch.ipynb", None),
    ],
)
def test_a_platforms_name_gives_the_sender(path, expected):
    (sender,) = senders([tuple(path.split("/"))])
    assert (sender and (sender.platform, sender.id, sender.name, sender.late)) == expected


def test_one_name_like_canvass_among_others_is_chance():
    assert senders([("notch_2026_03_final.ipynb",), ("ada.ipynb",)]) == [None, None]
    assert senders([("notch_2026_03_ada.ipynb",), ("notch_2026_03_bob.ipynb",)]) == [None, None]


def test_a_moodle_folder_in_one_students_zip_leaves_the_download_canvass():
    paths = [("ada_1_7_a.zip", "Ada_5_assignsubmission_file", "a.ipynb"), ("bob_2_8_b.ipynb",)]
    assert [sender.id for sender in senders(paths)] == ["1", "2"]


@pytest.mark.parametrize("packed", [False, True])
def test_every_person_in_a_plain_folder_gets_a_row(master, tmp_path, packed):
    files = {
        "class/ada/tiny.ipynb": notebook(master, "ada"),
        "class/ada/helpers.py": b"import numpy",
        "class/bob.PY": script(master, "bob"),
        "class/cy/report.pdf": b"",
        "class/cy/figure.png": b"",
        "class/di.docx": b"",
        "class/ed.zip": zipped({"__MACOSX/._a.ipynb": b"", "a\\b.ipynb": notebook(master, "ed")}),
        "class/flo.zip": zipped({}),
        "class/gus.zip": zipped({".DS_Store": b""}),
        "class/Thumbs.db": b"",
        "class/.git/config.json": b"{}",
    }
    for name, content in files.items():
        write(tmp_path / "in" / name, content)
    found = collect(write(tmp_path / "in.zip", zipped(files)) if packed else tmp_path / "in")
    assert [one.path[1] for one in found] == [
        "ada",
        "bob.PY",
        "cy",
        "di.docx",
        "ed.zip",
        "flo.zip",
        "gus.zip",
    ]
    assert [one.student for one in found if one.notebook] == ["ada", "bob", "ed"]
    assert found[0].others == ("helpers.py",) and "figure.png, report.pdf" in found[2].problem


def test_someone_who_sent_only_litter_or_typed_text_gets_a_row(tmp_path):
    files = {
        "A_1_assignsubmission_file/._tiny.ipynb": b"",
        "B_2_assignsubmission_onlinetext/onlinetext.html": b"See my email",
        "__MACOSX/C_3_assignsubmission_file/._tiny.ipynb": b"",
    }
    assert [one.student for one in collect(write(tmp_path / "in.zip", zipped(files)))] == ["A", "B"]


def patched(content, offset, form, value):
    """A ZIP of one file, with one field of its entry in the list changed."""
    changed = bytearray(content)
    struct.pack_into(form, changed, content.rindex(b"PK\x01\x02") + offset, value)
    return bytes(changed)


def test_a_bad_zip_costs_only_its_own_row(master, tmp_path):
    good = zipped({"a.ipynb": notebook(master)})
    bad = {
        "password": patched(good, 8, "<H", 1),
        "100 MB unpacked": patched(good, 24, "<I", 2**31),
        "damaged inside": patched(good, 24, "<I", 10),
        "unusual method": zipped({"a.ipynb": notebook(master)}, ZIP_BZIP2),
        "not a ZIP": b"PK",
        "more code than": zipped({"a.ipynb": notebook(master, bodies={1: "#" * 3 * 10**6})}),
    }
    files = {f"{n}.zip": content for n, content in enumerate([*bad.values(), good])}
    *refused, last = collect(write(tmp_path / "in.zip", zipped(files)))
    assert last.notebook and all(words in one.problem for words, one in zip(bad, refused, strict=True))


def test_the_limits_count_the_zips_inside(master, tmp_path, monkeypatch):
    monkeypatch.setattr(archives, "FILE_SIZE", 50_000)
    monkeypatch.setattr(archives, "ENTRIES", 20)
    wide = zipped({f"{n}.zip": zipped({"zeros": bytes(30_000)}) for n in range(2)})
    files = {"many.zip": zipped(dict.fromkeys(map(str, range(21)), b"")), "wide.zip": wide}
    many, second = collect(write(tmp_path / "in.zip", zipped(files)))
    assert "too many files" in many.problem and "1.zip is too large" in second.problem


def test_a_download_that_is_too_large_or_cut_short_is_refused_whole(master, tmp_path):
    good = zipped({"a.ipynb": notebook(master)})
    for content, words in [(patched(good, 24, "<I", 2**31), "2000 MB unpacked"), (good[:-40], "cut short")]:
        with pytest.raises(ValueError, match=words):
            collect(write(tmp_path / "in.zip", content))


def test_a_name_in_utf8_is_read_though_the_zip_does_not_say_so(tmp_path):
    content = zipped({"Jos##_1_assignsubmission_file/a.pdf": b""}, ZIP_STORED).replace(b"##", "é".encode())
    assert collect(write(tmp_path / "in.zip", content))[0].student == "José"


def test_no_damage_to_a_zip_raises_anything_else(master, tmp_path):
    good = zipped({"é.ipynb": notebook(master)})
    spots = [*range(40), *range(len(good) - 80, len(good))]
    files = {f"{n}.zip": good[:n] + bytes([good[n] ^ 0xFF]) + good[n + 1 :] for n in spots}
    assert len(collect(write(tmp_path / "in.zip", zipped(files)))) == len(spots)
