import csv
import json
import shutil
from xml.etree import ElementTree

import pytest

from certkit import errors
from tests.schedule.instances import EXAMPLE, as_csv, draw


def test_the_report(cli):
    code, out, err = cli("schedule", EXAMPLE)
    lines = [line.split() for line in out.splitlines()]
    assert (code, err) == (0, "")
    assert lines[1:4] == [
        ["lathe", "axle", "0", "4"],
        ["pulley", "4", "10"],
        ["lever", "10", "13.5"],
    ]
    assert ["cost", "373.5"] in lines and ["lower", "bound", "373.5", "(proven)"] in lines
    assert ["gap", "0%"] in lines and ["optimal", "yes,", "proven"] in lines


def test_json_certificate_and_csv_agree(cli, tmp_path):
    proof, table = tmp_path / "proof.toml", tmp_path / "plan.csv"
    report = json.loads(cli("schedule", EXAMPLE, "--json", "--certificate", proof, "-o", table).out)
    assert (report["cost"], report["lower_bound"], report["optimal"]) == ("373.5", "373.5", True)
    assert report["machines"]["mill"] == ["cam", "gear"]
    rows = list(csv.DictReader(table.read_text().splitlines()))
    assert {row.pop("job"): row for row in rows} == report["jobs"]
    assert cli("check", proof).code == 0
    proof.write_text(proof.read_text().replace('cost = "373.5"', 'cost = "373"'))
    assert cli("check", proof).code == 1


def test_explain(cli):
    out = cli("schedule", EXAMPLE, "--method", "paper", "--explain").out
    assert "S̄" in out and "1.2413  1.3168" in out and "expected cost ≤" in out
    prefixes = json.loads(cli("schedule", EXAMPLE, "--explain", "--json").out)["prefixes"]
    assert prefixes[0]["ratio"] > prefixes[-1]["ratio"]


def test_what_is_not_proven_is_not_claimed(cli, tmp_path):
    (tmp_path / "jobs.csv").write_text(as_csv(draw(67, 3, 8)))
    code, out, _ = cli("schedule", tmp_path / "jobs.csv", "--time-limit", 0)
    assert code == 0 and "raise --time-limit" in out and "none claimed: the LP" in out
    assert "none claimed: no bundled" in cli("schedule", EXAMPLE, "--rho", "2").out


def test_names_stay_text_and_huge_times_can_be_drawn(cli, tmp_path):
    jobs, table, chart = tmp_path / "jobs.csv", tmp_path / "plan.csv", tmp_path / "plan.svg"
    jobs.write_text("job,weight,@m,idle\n=1+1,3,1e400,\n$\\x<b>$,2,1e400,\na\x1b[2J,1,1e400,\n")
    code, out, _ = cli("schedule", jobs, "-o", table, "--plot", chart)
    assert code == 0 and "\x1b" not in out and "(idle)" in out
    assert table.read_text().splitlines()[1].startswith("'=1+1,'@m,0,1000")
    assert "$\\x<b>$" in ElementTree.parse(chart).getroot().itertext()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--method", "fast"], "--method"),
        (["--time-limit", "-1"], "--time-limit"),
        (["--time-limit", "nan"], "--time-limit"),
        (["--epsilon", "0"], "--epsilon"),
        (["--epsilon", "small"], "--epsilon"),
        (["--rho", "1"], "--rho"),
        (["--rho", "1.000000000001"], "too close to 1"),
        (["-o", "jobs.csv"], "overwrite"),
        (["-o", "same", "--certificate", "same"], "overwrite"),
        (["-o", "plan.xlsx"], "written as CSV"),
        (["--certificate", "nowhere/proof.toml"], "does not exist"),
        (["--plot", "plan.txt"], ".png"),
    ],
)
def test_bad_usage_exits_2_and_writes_nothing(cli, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    shutil.copy(EXAMPLE, "jobs.csv")
    code, out, err = cli("schedule", "jobs.csv", *arguments)
    assert (code, out) == (2, "") and message in err
    assert [path.read_text() for path in tmp_path.iterdir()] == [EXAMPLE.read_text()]


def test_a_bad_cell_exits_2(cli, tmp_path):
    (tmp_path / "jobs.csv").write_text("job,weight,m\na,1,soon\n")
    code, _, err = cli("schedule", tmp_path / "jobs.csv")
    assert code == 2 and "cell C2" in err


def test_without_the_extra_it_says_what_to_install(cli, monkeypatch):
    monkeypatch.setattr(errors, "find_spec", lambda name: None)
    code, _, err = cli("schedule", EXAMPLE)
    assert code == 2 and '".[schedule]"' in err
