import math

import pandas as pd
import pytest

import flow

DAYS = pd.date_range("2023-01-02", periods=280)
COUNTS = [round(2 + 200 * math.exp(-(((day - 140) / 30) ** 2))) for day in range(len(DAYS))]
DELAY = {"method": "spline", "delay_mean": 10, "delay_sd": 3}


def peak(table):
    return table["date"][table["incidence"].idxmax()]


def test_a_list_a_series_and_a_frame_give_the_same_infections():
    from_list = flow.deconvolve(COUNTS, start="2023-01-02", **DELAY)
    assert abs((DAYS[140] - peak(from_list)).days - 10) <= 2
    series = pd.Series(COUNTS, index=DAYS)
    frame = series.rename_axis("date").to_frame("count")
    for counts in [series, frame, frame.reset_index()]:
        pd.testing.assert_frame_equal(flow.deconvolve(counts, **DELAY), from_list)


def test_a_missing_count_is_not_a_zero():
    gappy = [None if 130 <= day < 150 else count for day, count in enumerate(COUNTS)]
    table = flow.deconvolve(gappy, start=DAYS[0], **DELAY)
    assert table["incidence"].max() == pytest.approx(205, rel=0.1)


def test_one_bad_series_is_a_caution_and_the_others_keep_their_names():
    weekly = pd.Series(COUNTS, index=DAYS).resample("W").sum()
    regions = {"NA": weekly, "01": 2 * weekly, "empty": weekly * math.nan}
    frame = pd.concat(regions, names=["region", "week"]).to_frame("deaths")
    settings = {"date_column": "week", "value_column": "deaths", "period": "week-ending"}
    with pytest.warns(flow.FlowCaution, match="empty"):
        table = flow.deconvolve(frame, by="region", settings=settings, **DELAY)
    totals = table.groupby("region")["incidence"].sum()
    assert totals.to_dict() == pytest.approx({"NA": sum(COUNTS), "01": 2 * sum(COUNTS)}, rel=0.03)


def test_counts_that_may_not_be_one_a_day_are_refused():
    series = pd.Series(COUNTS, index=range(5, 5 + len(COUNTS)))
    assert len(flow.deconvolve(series, start=DAYS[0], **DELAY)) == len(COUNTS)
    for counts in [series.drop(range(20, 40)), series.iloc[::-1]]:
        with pytest.raises(flow.FlowError, match="skips or repeats"):
            flow.deconvolve(counts, start=DAYS[0])
    with pytest.raises(flow.FlowError, match="is a dict"):
        flow.deconvolve(dict(enumerate(COUNTS)), start=DAYS[0])


def test_counts_need_dates_from_one_place():
    with pytest.raises(flow.FlowError, match="give the first day"):
        flow.deconvolve(COUNTS)
    with pytest.raises(flow.FlowError, match="leave out `start`"):
        flow.deconvolve(pd.Series(COUNTS, index=DAYS), start="2023-01-02")
    with pytest.raises(flow.FlowError, match="YYYY-MM-DD"):
        flow.deconvolve(COUNTS, start="02/01/2023")
