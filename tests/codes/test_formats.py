import gzip
import re
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from plain_field import table_of

from nbdecode import Code

FIXTURES = Path(__file__).parent / "fixtures"
LAYOUTS = ["nbdecode", "kn", "ubs", "alist", "dense"]

H = [[1, 0, 6, 0, 2], [0, 7, 3, 4, 0]]  # over GF(8), as powers: 0 . 4 . 1 and . 5 3 2 .
SUPPORT = [[1, 0, 1, 0, 1], [0, 1, 1, 1, 0]]
DEGREES = "1 1 2 1 1\n3 3\n"
KN_ROWS = "1 0 3 4 5 1\n4 2 2 5 3 3\n"
KN_COLUMNS = "1 0\n2 5\n1 4 2 3\n2 2\n1 1\n"
KN = f"5 2 8\n{DEGREES}{KN_ROWS}"
KN_LONG = f"5 2 8\n2 3\n{DEGREES}{KN_COLUMNS}{KN_ROWS}"
FILLED_COLUMNS = "1 1 0 0\n2 7 0 0\n1 6 2 3\n2 4 0 0\n1 2 0 0\n"
SAMPLES = {
    "kn": (KN, H),
    "kn long": (KN_LONG, H),
    "kn long, no largest degrees": (KN_LONG.replace("8\n2 3\n", "8\n"), H),
    "davey": (f"5 2 8\n2 3\n{DEGREES}{FILLED_COLUMNS}1 1 3 6 5 2\n2 7 3 3 4 4\n", H),
    "ubs": (f"5 2 8\n{DEGREES}0 2 4\n1 2 3\n1 5 2\n6 4 3\n", H),
    "alist": (f"5 2\n2 3\n{DEGREES}1 0\n2 0\n1 2\n2 0\n1 0\n1 3 5\n2 3 4\n", SUPPORT),
    "alist, unfilled": (f"5 2\n2 3\n{DEGREES}1\n2\n1 2\n2\n1\n1 3 5\n2 3 4\n", SUPPORT),
    "rows": ("5 2 3\n1 3 5\n2 3 4\n", SUPPORT),
    "rows, filled": ("5 2 4 0\n1 3 5 0\n2 3 4 0\n", SUPPORT),
    "qc": ("3 1 2\n2 -1 1\n", [[1, 0, 0, 0, 0, 1], [0, 1, 0, 0, 1, 0]]),
    "dense": ("1 0 6 0 2\n0 7 3 4 0\n", H),
}
DISGUISES = {
    "plain": str.encode,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", " \r\n\r\n").encode(),
    "tabs": lambda text: text.replace(" ", "\t").rstrip().encode(),
    "comments": lambda text: ("% 1 2\n" + text.replace("\n", " # 7 8\n// 9\n")).encode(),
    "title": lambda text: f"Matrice générée (5,3) GF 8\n{text}".encode("cp1252"),
    "semicolons": lambda text: text.replace(" ", ";").replace("\n", ";;\n").encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}


@pytest.fixture
def load(tmp_path):
    def load(content, name="matrix", **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return Code.load(tmp_path / name, **options)

    return load


@pytest.mark.parametrize("layout", SAMPLES)
def test_every_layout_in_every_disguise(load, layout):
    text, expected = SAMPLES[layout]
    for name, disguise in DISGUISES.items():
        assert table_of(load(disguise(text))).tolist() == expected, name


@pytest.mark.parametrize("layout", [name for name in SAMPLES if name != "dense"])
def test_every_truncation_is_refused_with_a_line(load, layout):
    text, _ = SAMPLES[layout]
    for word in list(re.finditer(r"\S+", text))[1:]:
        with pytest.raises(ValueError, match=r"line \d+"):
            load(text[: word.start()])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("# nothing\n\n", "empty"),
        ("some words\n", "no line of numbers"),
        (b"\x7fELF\x02\x01\x01\x00\x00\x00", "binary data"),
        (gzip.compress(KN.encode(), mtime=0)[:-12], "gzip"),
        ("1000000000 500000000 64\n2 2 2\n", "line 1: .*1,000,000,000 columns"),
        ("2 1 1000000000\n0 1\n", "line 1: .*2,000,000,000 columns"),
        (KN.replace("2 8", "2 6"), r"line 1: GF\(6\)"),
        (KN.replace("3 3\n1", "3 2\n1"), "line 3: the column degrees add up to 6"),
        (KN.replace("4 2 2 5", "9 2 2 5"), "line 5: column 9 is not within"),
        (KN.replace("4 2 2 5", "2 2 2 5"), "line 5: column 2 occurs twice"),
        (KN.replace("4 2 2 5", "1 2 2 5"), "line 5: column 1 occurs in 2 rows"),
        (KN.replace("2 5 3", "2 8 3"), "line 5: the value 8"),
        (KN.replace("2 5 3", "2 7 3"), "line 4 has the value 0 and line 5 the value 7"),
        (KN.replace("2 5 3", "2 x 3"), "line 5: item 4, 'x', is not a number"),
        (KN.replace("2 5 3", "2 5.5 3"), "line 5: 5.5"),
        (KN + "1 2\n", "line 6: .*2 more numbers"),
        (KN_LONG.replace("\n2 5\n", "\n2 6\n"), "line 11: the halves disagree.*line 6"),
        (KN_LONG.replace("\n2 5\n", "\n1 5\n"), "line 11: the halves disagree"),
        ("1 0 1 1\n0 1 1\n", "line 2: 3 numbers"),
        ("1 0 l 1\n0 1 1 1\n", "line 1: item 3"),
        ("0 -1 4 -1 1\n-1 5 3 2 -1\n", 'line 1: .*values="exponent"'),
        ("%%MatrixMarket matrix coordinate\n4 5 1\n1 1 3\n", "triplets"),
        (b"\x93NUMPY\x01\x00", "npy file cannot be read"),
        (b"MATLAB 7.3 MAT-file", "-v7"),
    ],
)
def test_broken_files_name_the_cause(load, text, cause):
    with pytest.raises(ValueError, match=cause):
        load(text)


def test_missing_file_and_misspelt_name(tmp_path):
    with pytest.raises(FileNotFoundError):
        Code.load(tmp_path / "absent.txt")
    with pytest.raises(ValueError, match="did you mean beidou-b2a-96-48"):
        Code.load("beidou-b2a-96-49")


@pytest.mark.parametrize(
    ("values", "expected"),
    [("integer", [2, 3]), ("integer-1", [3, 4]), ("exponent", [4, 3]), ("exponent+1", [2, 4])],
)
def test_conventions(load, values, expected):
    code = load("2 1 8\n1 1\n2\n1 2 2 3\n", values=values)
    assert (code.values.tolist(), code.assumption) == (expected, "")


def test_a_guess_is_said_in_one_line_and_an_option_overrules_it(load, caplog):
    assumption = load(KN).assumption
    assert re.fullmatch(".*exponents.*polynomial 11.*--values.*", assumption)
    assert assumption in caplog.text
    assert load(KN, poly=13).values.tolist() == [1, 7, 2, 3, 5, 4]
    for options, cause in [({"values": "integer"}, "line 4"), ({"values": "log"}, "one of")]:
        with pytest.raises(ValueError, match=cause):
            load(KN, **options)
    with pytest.raises(ValueError, match="poly = 67"):
        Code.load("beidou-b2a-96-48", poly=91)


@pytest.mark.parametrize("layout", ["kn", "ubs", "alist"])
@pytest.mark.parametrize("values", ["integer", "integer-1", "exponent", "exponent+1"])
def test_a_standard_code_is_recognised_with_its_rows_shuffled(tmp_path, layout, values):
    shuffled = Code(table_of(Code.load("beidou-b1c-88-44"))[::-1], q=64)
    shuffled.save(tmp_path / "code", layout, values=values)
    code = Code.load(tmp_path / "code")
    assert code.digest == shuffled.digest
    assert "beidou-b1c-88-44" in code.assumption


def test_arrays_from_numpy_scipy_and_matlab(tmp_path):
    np.save(tmp_path / "c.npy", H)
    np.save(tmp_path / "fortran.npy", np.asfortranarray(H, float))
    np.savez(tmp_path / "plain.npz", anything=H)
    scipy.sparse.save_npz(tmp_path / "sparse.npz", scipy.sparse.csc_array(H))
    scipy.io.savemat(tmp_path / "dense.mat", {"H": H, "G": [[1, 2]]})
    scipy.io.savemat(tmp_path / "old.mat", {"H": np.array(H, float)}, format="4")
    scipy.io.savemat(tmp_path / "sparse.mat", {"A": scipy.sparse.csc_array(H, dtype=float)})
    for path in tmp_path.iterdir():
        code = Code.load(path)
        assert (table_of(code).tolist(), code.q) == (H, 8), path
        assert "GF(8) assumed" in code.assumption
        assert (Code.load(path, q=11).q, Code.load(path, poly=67).q) == (11, 64)
    scipy.io.savemat(tmp_path / "stated.mat", {"H": H, "q": 16.0, "poly": 25})
    assert repr(Code.load(tmp_path / "stated.mat").field) == "Field(16, poly=25)"


@pytest.mark.parametrize(
    "text",
    [
        "a,b,c,d,e\n1,0,6,0,2\n0,7,3,4,0\n",
        "0,1,2,3,4\n1,0,6,0,2\n0,7,3,4,0\n",
        ",0,1,2,3,4\n0,1,0,6,0,2\n1,0,7,3,4,0\n",
        '"1,0";"0";"6,00";"0";"2"\n0;7;3;4;0\n',
    ],
)
def test_csv_from_pandas_and_spreadsheets(load, text):
    assert table_of(load(text, "h.csv")).tolist() == H


def test_dense_exponents(load):
    assert table_of(load("0 -1 4 -1 1\n-1 5 3 2 -inf\n", values="exponent")).tolist() == H


def test_puncturing_flags(load):
    assert load("3 1 2\n2 -1 1\n\n1 0 1\n").punctured.tolist() == [2, 3]


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(("q", "poly"), [(2, None), (4, None), (13, None), (16, 31), (64, None)])
def test_what_is_saved_reads_back_equal(tmp_path, layout, q, poly):
    rng = np.random.default_rng(q)
    for trial in range(25):
        shape = rng.integers(1, 6), rng.integers(1, 9)
        table = rng.integers(1, q, shape) * (rng.random(shape) < 0.5)
        code = Code(table, q=q, poly=poly, punctured=[0] * (trial % 5 == 0))
        path = tmp_path / ("code.gz" if trial % 2 else "code")
        code.save(path, layout, force=True)
        back = Code.load(path)
        assert (back.field, table_of(back).tolist()) == (code.field, table.tolist())
        assert np.array_equal(back.punctured, code.punctured)


@pytest.mark.parametrize("layout", LAYOUTS[1:])
def test_an_ordinary_code_is_written_as_nothing_but_numbers(tmp_path, layout):
    Code.load("peg-96-48-gf64").save(tmp_path / "code", layout)
    assert re.fullmatch(r"[\d \n]+", (tmp_path / "code").read_text())


def test_saving_overwrites_nothing_unasked(tmp_path):
    (tmp_path / "code").write_text("mine")
    with pytest.raises(FileExistsError, match="--force"):
        Code(H, q=8).save(tmp_path / "code")
    with pytest.raises(ValueError, match="prime field"):
        Code(H, q=11).save(tmp_path / "code", values="exponent", force=True)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize("name", ["version-1.nbc", "trailer-1.kn"])
def test_version_1_opens_and_a_later_one_is_refused(load, name):
    text = (FIXTURES / name).read_text()
    for disguise in ("plain", "utf-16", "crlf", "tabs", "title"):
        code = load(DISGUISES[disguise](text))
        assert table_of(code).tolist() == [[1, 5, 0, 3], [0, 2, 6, 4]]
        assert (code.field.poly, code.punctured.tolist(), code.assumption) == (13, [3], "")
    with pytest.raises(ValueError, match="upgrade nbdecode"):
        load(re.sub(r"(nbdecode-\w+) 1", r"\1 2", text))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("end\n", "", "line 10: the file is truncated"),
        ("checks 2", "checks 3", "line 7: 3 checks"),
        ("symbols 4", "symbols 1000000000", "line 6: .*out of range"),
        ("2:6", "4:6", "line 10: columns"),
        ("2:6", "2:7", "line 10: the value 7"),
        ("2:6", "2", "line 10: expected a whole number"),
        ("polynomial 13\n", "", "no `polynomial`"),
        ("values exponent", "values logs", "line 5: `values`"),
    ],
)
def test_damage_to_the_own_format(load, old, new, cause):
    with pytest.raises(ValueError, match=cause):
        load((FIXTURES / "version-1.nbc").read_text().replace(old, new))
