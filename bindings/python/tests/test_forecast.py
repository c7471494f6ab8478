import pandas as pd
import pytest

import flow

WEEKS = pd.date_range("2024-01-06", periods=40, freq="7D")
SIZES = {"01": 200, "NA": 1000}

# The newest week of each release is half reported.
RELEASES = pd.DataFrame(
    [
        (WEEKS[newest] + pd.Timedelta(days=4), place, week, size // (1 + (week == WEEKS[newest])))
        for newest in range(25, 40)
        for place, size in SIZES.items()
        for week in WEEKS[: newest + 1]
    ],
    columns=["as_of", "location", "date", "value"],
)


def test_a_frame_and_a_file_give_the_same_corrected_forecast(tmp_path):
    table = flow.forecast(RELEASES)
    next_week = table[table["horizon"] == 1].set_index("location")
    assert next_week["median"].to_dict() == pytest.approx(SIZES, rel=0.03)
    assert (next_week["date"] == WEEKS[-1] + pd.Timedelta(days=7)).all()
    RELEASES.to_csv(tmp_path / "releases.csv", index=False)
    pd.testing.assert_frame_equal(flow.forecast(tmp_path / "releases.csv"), table)


def test_keywords_are_flags():
    assert len(flow.forecast(RELEASES, quantiles=True, weeks=2)) == 2 * 2 * 23
    assert flow.forecast(RELEASES, score=True)["horizon"].tolist() == [1, 2, 3, 4]


def test_one_release_is_warned_of_and_a_short_one_refused():
    last = RELEASES[RELEASES["as_of"] == RELEASES["as_of"].max()].drop(columns="as_of")
    with pytest.warns(flow.FlowWarning, match="late reports are not allowed for"):
        flow.forecast(last)
    with pytest.raises(flow.FlowError, match="too short"):
        flow.forecast(last.head(3))
    with pytest.raises(flow.FlowError, match="is a list"):
        flow.forecast([1, 2, 3])
