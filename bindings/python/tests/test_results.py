import json
import warnings
from datetime import date

import pandas as pd
import pytest

import flow

QUICK = {"deconvolve": {"extensions": 8, "dof_grid": [12], "lambda_steps": 3, "splits": 1}}


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    return tmp_path_factory.mktemp("a project; $HOME")


def run(project, settings=None, **options):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "these countries are invented")
        settings = QUICK | (settings or {})
        return flow.run(
            until="burden", countries="Examplia", settings=settings, project=project, **options
        )


def deaths(table):
    return table.query("age_group == 'all' and measure == 'deaths'")["median"]


def test_a_run_gives_typed_tables_and_takes_settings(project):
    plain = run(project, as_of=date(2021, 6, 1))
    assert plain["infections"]["date"].max() == pd.Timestamp("2021-06-01")
    assert set(plain["burden"]["country"]) == {"Synthetic-Examplia"}
    severe = run(project, {"burden.severity": 2}, as_of="2021-06-01", tables="burden")
    assert list(severe) == ["burden"]
    assert deaths(severe["burden"]).item() == 2 * deaths(plain["burden"]).item()


def test_names_come_back_as_they_were_given(project):
    names = ["007", "NA", '=1+"é"']
    scenarios = {name: {"burden": {"severity": 2.5}} for name in names}
    results = run(project, {"scenarios": scenarios})
    assert set(results["scenarios"]["scenario"]) == {"baseline", *names}


def test_a_folder_loads_with_the_cautions_of_its_run(project):
    late = {"variants.covered_until": date(2021, 3, 1)}
    with pytest.warns(flow.FlowCaution, match="2021-03-01"):
        ran = run(project, late, out="late")
    with pytest.warns(flow.FlowWarning) as caught:
        loaded = flow.load(project / "late")
    assert any(it.category is flow.FlowCaution and "2021-03-01" in str(it.message) for it in caught)
    assert any("invented" in str(it.message) for it in caught)
    assert {it.filename for it in caught} == {__file__}
    assert list(loaded) == list(ran)
    pd.testing.assert_frame_equal(loaded["burden"], ran["burden"])


def test_a_failed_run_raises_unless_it_is_to_keep_going(tmp_path):
    stages = {"stages.broken": {"command": ["false"], "outputs": ["x.txt"]}}
    options = {"settings": QUICK | stages | {"companions": []}, "project": tmp_path}
    with pytest.raises(flow.FlowError, match="broken"):
        flow.run(countries="Examplia", **options)
    with pytest.warns(flow.FlowCaution, match="broken"):
        assert "burden" in flow.run(countries="Examplia", keep_going=True, **options)
    with pytest.warns(flow.FlowCaution, match="the run failed at broken"):
        flow.load(tmp_path / "results")


def test_errors_carry_their_hints(project):
    with pytest.raises(flow.FlowError, match="no country `Exampila`") as caught:
        flow.run(countries="Exampila", project=project)
    assert "Examplia" in caught.value.hint
    with pytest.raises(flow.FlowError, match="--ofline"):
        flow.run(ofline=True, project=project)
    with pytest.raises(flow.FlowError, match="`country` is empty"):
        flow.run(countries=[], project=project)
    with pytest.raises(flow.FlowError, match="no table `burdn`"):
        run(project, tables=["burdn"])


def test_a_folder_without_a_known_record_is_refused(tmp_path):
    with pytest.raises(flow.FlowError, match=r"run\.json cannot be read"):
        flow.load(tmp_path)
    (tmp_path / "run.json").write_text(json.dumps({"format": 99}))
    with pytest.raises(flow.FlowError, match="upgrade flow"):
        flow.load(tmp_path)


def test_a_missing_program_is_named(monkeypatch):
    monkeypatch.setenv("FLOW_PROGRAM", "no-such-flow")
    with pytest.raises(flow.FlowError, match="no-such-flow"):
        flow.run()
