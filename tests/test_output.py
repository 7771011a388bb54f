"""The output contract: formats, -o, users' text, and ending cleanly whatever happens."""

import csv
import io
import os
import re
import signal
import subprocess
import sys
import time
from dataclasses import dataclass
from functools import partial

import pytest

from popcli.core.results import Estimate, Note, Origin, Status
from popcli.report.batch import batch_view
from popcli.report.blocks import Grid
from popcli.report.outcome import Outcome
from popcli.report.tables import main_table
from popcli.report.terminal import render

VANCOUVER = "sample_data/vancouver.csv"
POPCLI = [sys.executable, "-m", "popcli"]
ESTIMATE_KEYS = "method status estimate se lower upper interval level loglik aic bic notes"
NAMES = ["[red]x[/red]", ":smile:", "=1+1", "-2", "@a", "\x1b[2J", "熊"]
GROUPS = "g,y,f\n" + "".join(f"{name},1,9\n{name},2,4\n" for name in NAMES)


@pytest.fixture
def earlier(tmp_path):
    """An output file from an earlier run, which must be whole, and alone, afterwards."""
    path = tmp_path / "out.json"
    path.write_text("earlier")
    yield path
    assert path.read_text() == "earlier"
    assert list(tmp_path.iterdir()) == [path]


def process(*arguments, **options):
    options.setdefault("stdout", subprocess.PIPE)
    return subprocess.run([*POPCLI, *arguments], stderr=subprocess.PIPE, check=False, **options)


@pytest.mark.parametrize(
    "line",
    [
        f"fit {VANCOUVER}",
        f"compare {VANCOUVER}",
        f"ci {VANCOUVER}",
        f"gof {VANCOUVER}",
        "petersen --marked 200 --caught 120 --recaptured 24",
        "quadrat --counts 3,0,2,5",
        "rr --design warner --p 0.7 --yes 120 --total 300",
        "shared-species sample_data/communities/simulated_frequencies.csv",
    ],
)
def test_every_command_has_the_same_keys(popcli, line):
    result = popcli(f"{line} --json").json
    assert (result["schema"], result["command"]) == (1, line.split()[0])
    assert {"dataset", "recommended", "estimates", "notes"} <= set(result)
    assert {"source", "group", "layout", "observed"} <= set(result["dataset"])
    assert list(result["estimates"][0]) == ESTIMATE_KEYS.split()


def test_csv_has_the_json_rows_at_full_precision(popcli):
    rows = list(csv.DictReader(io.StringIO(popcli(f"compare {VANCOUVER} --format csv").out)))
    later = ["error", "least_chance", "lower_from", "upper_from"]
    assert list(rows[0]) == ["source", "group", *ESTIMATE_KEYS.split(), *later]
    estimates = popcli(f"compare {VANCOUVER} --json").json["estimates"]
    assert [float(row["estimate"]) for row in rows] == [each["estimate"] for each in estimates]
    assert rows[3]["notes"] == "slope_above_one;one_inflation"
    assert rows[0]["notes"] == "one_inflation"


def test_csv_keeps_its_columns_when_the_first_data_set_is_bad(popcli):
    run = popcli(f"fit absent.csv {VANCOUVER} --format csv")
    bad, good = csv.DictReader(io.StringIO(run.out))
    assert run.code == 1
    assert list(bad) == ["source", "group", *ESTIMATE_KEYS.split(), "error"]
    assert (bad["error"] in run.err, bad["estimate"], good["error"]) == (True, "", "")


def test_users_text_stays_text(popcli):
    assert [
        each["dataset"]["group"] for each in popcli("fit - --by g --json", GROUPS).objects
    ] == NAMES
    shown = popcli("fit - --by g", GROUPS).out
    assert "\x1b" not in shown
    assert all(name in shown for name in ("[red]x[/red]", ":smile:", "\\x1b[2J"))
    rows = csv.DictReader(io.StringIO(popcli("fit - --by g --format csv", GROUPS).out))
    assert [row["group"] for row in rows][2:5] == ["'=1+1", "'-2", "'@a"]


def test_long_text_gives_way_and_numbers_are_never_cut():
    number = f"{10**20:,}"
    lines = render([Grid(["name", "n"], [["x" * 200, number]], "lr")], styled=False).splitlines()
    assert max(map(len, lines)) == 80
    assert "".join(lines).count("x") == 200
    wide = render([Grid(list("abcd"), [[number] * 4], "rrrr")], styled=False)
    assert wide.count(number) == 4


def test_output_file_takes_its_format_from_its_name(popcli, tmp_path):
    run = popcli(f"fit {VANCOUVER} -o {tmp_path}/out.json")
    assert (run.code, run.out, run.err) == (0, "", "")
    assert (tmp_path / "out.json").read_text() == popcli(f"fit {VANCOUVER} --json").out


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("fit absent.csv", 1),
        (f"fit {VANCOUVER} absent.csv", 1),
        ("fit --frequencies 9 --method mle", 3),
    ],
)
def test_a_failed_run_writes_nothing(popcli, earlier, line, code):
    run = popcli(f"{line} -o {earlier}")
    assert (run.code, run.out) == (code, "")
    assert run.err.startswith("popcli: ")


def test_an_input_is_never_overwritten(popcli, earlier):
    assert "an input" in popcli(f"fit {earlier} -o {earlier.parent}/./{earlier.name}").refusal(2)


def test_an_unwritable_output(popcli, tmp_path):
    assert "folder does not exist" in popcli(f"fit {VANCOUVER} -o {tmp_path}/no/out").refusal()
    assert "is a folder" in popcli(f"fit {VANCOUVER} -o {tmp_path}").refusal()


def test_a_disk_that_fills_up(earlier):
    resource = pytest.importorskip("resource")

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
    run = process("fit", "--frequencies", "9,4", "-o", earlier, preexec_fn=limit, env=environment)
    assert run.returncode == 1
    assert run.stderr.decode().splitlines() == [f"popcli: {earlier}: cannot write: File too large."]


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
@pytest.mark.parametrize("arguments", [["fit", "--frequencies", "9,4"], ["--help"]])
def test_a_full_standard_output(arguments):
    with open("/dev/full", "wb") as full:
        run = process(*arguments, stdout=full)
    assert (run.returncode, run.stderr.count(b"\n")) == (1, 1)
    assert b"No space left" in run.stderr


@pytest.mark.parametrize("arguments", [["fit", "--frequencies", "9,4", "--json"], ["--help"]])
def test_an_unbuffered_output_that_takes_only_a_part(tmp_path, arguments):
    resource = pytest.importorskip("resource")

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1", "PYTHONUNBUFFERED": "1"}
    with (tmp_path / "out").open("wb") as file:
        run = process(*arguments, stdout=file, preexec_fn=limit, env=environment)
    assert (run.returncode, run.stderr.count(b"\n")) == (1, 1)
    assert b"File too large" in run.stderr


@pytest.mark.parametrize("module", ["click", "numpy"])
def test_ctrl_c_while_a_library_loads(module):
    script = f"""
import signal, sys
class Finder:
    def find_spec(self, name, *_):
        if name == {module!r}:
            try:
                signal.raise_signal(signal.SIGINT)
            except BaseException:
                raise ImportError(name)
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Finder())
sys.argv[1:] = ["fit", "--frequencies", "9,4"]
import popcli.__main__
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, check=False)
    assert (run.returncode, run.stdout, run.stderr) == (130, b"", b"")


def test_a_closed_pipe_ends_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    run = process("compare", "--frequencies", "9,4", stdout=writer)
    os.close(writer)
    assert (run.returncode, run.stderr) == (0, b"")


def test_ctrl_c(earlier):
    line = [*POPCLI, "simulate", "counts", "--study", "--replicates", "99999", "-o", earlier]
    # Tests that run in the background would hand it an ignored Ctrl-C.
    listen = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(line, stderr=subprocess.PIPE, preexec_fn=listen) as child:
        time.sleep(1.5)
        child.send_signal(signal.SIGINT)
        assert child.communicate(timeout=30)[1].strip() == b""
    assert child.returncode == 130


def test_a_terminal_with_only_ascii():
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    run = process("fit", "--by", "g", input=GROUPS.encode(), env=environment)
    assert (run.returncode, run.stderr) == (0, b"")
    assert "\\u718a" in run.stdout.decode("ascii")


@pytest.mark.parametrize(("setting", "coloured"), [("", True), ("1", False)])
def test_no_color(popcli, monkeypatch, setting, coloured):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("NO_COLOR", setting)
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert ("\x1b[" in popcli(f"compare {VANCOUVER}").out) == coloured


def test_many_failures_of_one_cause_are_said_once(popcli):
    rows = [f"g{number},1,-{number}" for number in range(1, 30)] + ["odd,1,x", "fine,1,9"]
    run = popcli("fit - --by g --count y --weights f --json", "\n".join(["g,y,f", *rows]))
    many, odd = run.err.splitlines()
    assert many.startswith("popcli: 29 data sets fail for one cause") and '"g1"' in many
    assert '"odd"' in odd
    assert (run.code, sum("error" in each for each in run.objects)) == (1, 30)


def test_later_csv_columns_stand_after_the_first_releases():
    @dataclass(frozen=True)
    class Wider(Estimate):
        extra: int = 7

    rows = [Estimate("a", Status.OK), Wider("b", Status.OK)]
    columns, cells = main_table([Outcome(list, Origin("x"), rows, details={"seed": 1})])
    assert columns == ["source", "group", *ESTIMATE_KEYS.split(), "seed", "error", "extra"]
    assert [row[-1] for row in cells] == [None, 7]


@pytest.mark.skipif(not os.path.exists("/dev/stdout"), reason="needs /dev/stdout")
def test_standard_output_by_name_is_written_in_place(tmp_path):
    log = tmp_path / "log"
    log.write_text("earlier\n")
    with log.open("a") as redirected:
        process(
            "tabulate",
            "--frequencies",
            "9",
            "--format",
            "csv",
            "-o",
            "/dev/stdout",
            stdout=redirected,
        )
        redirected.write("later\n")
    assert log.read_text() == "earlier\ncount,frequency\n1,9\nlater\n"


def test_a_redirected_input_is_never_overwritten(earlier):
    with earlier.open() as redirected:
        run = process("fit", "-o", earlier, stdin=redirected)
    assert (run.returncode, b"an input" in run.stderr) == (2, True)


def test_windows_expands_file_names_and_nothing_else(popcli, monkeypatch):
    assert "no such file" in popcli("fit sample_data/grizzly_*.csv").refusal()
    monkeypatch.setattr("popcli.cli.skin.sys.platform", "win32")
    assert len(popcli("fit sample_data/grizzly_*.csv --json").objects) == 3


def test_a_batch_says_what_its_upper_limits_assume(popcli):
    files = f"{VANCOUVER} sample_data/netherlands.csv"
    shown = popcli(f"compare {files} --least-chance 0.05").prose
    assert re.search(
        r"^sample_data/: .* vancouver.csv 886 robust [\d,]+ [\d,]+ to [\d,]+ 5%", shown
    )
    assert shown.count("the upper limit holds if") == 1
    assert "least chance" not in popcli(f"fit {files}").prose


def test_a_batch_keeps_its_order_and_marks_each_rows_notes(popcli):
    # A pooled table is estimated apart from the others.
    run = popcli("fit - --by g", "g,y,f\na,1,9\na,2,4\nb,1,8\nb,2,2\nb,3+,1\nc,1,6\nc,2,3\n")
    assert re.search(r"a 13 chao 23 \d+ to \d+ b 11 chao 27 \d+ to \d+ 1\S* c 9 chao 15", run.prose)
    assert "(1) The last row is pooled" in run.prose


def test_two_warnings_of_one_code_do_not_hide_each_other():
    notes = [Note.warning("rival_column", "First."), Note.warning("rival_column", "Second.")]
    rows = [Estimate("chao", Status.OK, 9.0)]
    outcomes = [Outcome(list, Origin("f", group), rows, notes=notes) for group in "ab"]
    assert "Warning (1): First. Second." in render(batch_view(outcomes), styled=False)


def test_a_batch_shows_an_open_interval_as_open(popcli):
    shown = popcli("fit - --by g --method combined", "g,y,f\na,1,9\nb,1,8\n").prose
    assert re.search(r"a 9 combined unbounded \d+ or more", shown)


def test_an_unreadable_data_set_outranks_one_without_an_estimate(popcli):
    assert popcli("fit - --method mle", "y,f\n1,9\n").code == 3
    assert popcli("fit - absent.csv --method mle", "y,f\n1,9\n").code == 1


def test_further_outputs_are_written_only_on_success(popcli, earlier):
    line = f"ci --frequencies 9 --method mle --replicates 5 --save-replicates {earlier}"
    assert popcli(line).code == 3
    assert "another output" in popcli(f"{line} -o {earlier}").refusal(2)


def test_a_plot_of_a_batch_is_refused_before_the_work(popcli, monkeypatch, tmp_path):
    monkeypatch.delattr("popcli.api.gof.Analysis")
    run = popcli(f"gof {VANCOUVER} {VANCOUVER} --plot {tmp_path}/plot.png")
    assert "takes one data set" in run.refusal(2)


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX permissions")
def test_a_replaced_file_stays_private(popcli, tmp_path):
    (path := tmp_path / "out.json").touch(0o600)
    assert popcli(f"fit {VANCOUVER} -o {path}").code == 0
    assert (path.stat().st_mode & 0o777, path.stat().st_size > 0) == (0o600, True)


def test_a_drawn_seed_is_new_and_repeats_the_run(popcli):
    line = "ci --frequencies 50,20,9 --replicates 9 --json"
    first = popcli(line).json
    assert popcli(line).json["seed"] != first["seed"]
    assert popcli(f"{line} --seed {first['seed']}").json == first


def test_a_flag_needs_its_value_which_may_start_with_a_dash(popcli):
    assert "requires an argument" in popcli(f"fit {VANCOUVER} --level").refusal(2)
    assert "-1 is not between" in popcli(f"fit {VANCOUVER} --level -1").refusal(2)
