//! Settings that contradict each other or leave something out.

use super::layout::{Blank, Holds, Layout};
use crate::records::{DoseKind, Per};

pub const PROBLEM: &str = "its settings do not describe a table";

/// The next step, if the settings do not describe a table.
pub fn first(layout: &Layout) -> Option<&'static str> {
    let checks = [
        country, time, unitless, values, unit, doses, labels, surveys, gaps,
    ];
    checks.into_iter().find_map(|check| check(layout).err())
}

type Checked = Result<(), &'static str>;

fn require(holds: bool, otherwise: &'static str) -> Checked {
    if holds { Ok(()) } else { Err(otherwise) }
}

fn country(layout: &Layout) -> Checked {
    require(
        layout.country.is_some() != layout.country_column.is_some(),
        "set either `country` or `country_column`",
    )
}

fn time(layout: &Layout) -> Checked {
    let holds = layout.holds;
    let columns = [
        &layout.date_column,
        &layout.year_column,
        &layout.month_column,
        &layout.week_column,
    ]
    .map(Option::is_some);
    let in_headings = layout.varies("{date}");
    if holds == Holds::Population {
        require(
            columns == [false; 4] && !in_headings && !layout.is_cumulative(),
            "a population has no dates and is not cumulative; choose its year with `keep`",
        )?;
    } else if in_headings {
        require(
            columns == [false; 4] && layout.value_names().all(|it| it.name.contains("{date}")),
            "put {date} in every value column, and name no column of dates, years, months or weeks",
        )?;
    } else {
        require(
            matches!(
                columns,
                [true, false, false, false]
                    | [false, true, true, false]
                    | [false, true, false, true]
            ),
            "set either `date_column`, or `year_column` with `month_column` or `week_column`; \
             if the headings are dates, set `value_column` to \"{date}\"",
        )?;
    }
    require(
        layout.period.is_none() || layout.date_column.is_some() || in_headings,
        "remove `period`, which describes a `date_column`",
    )?;
    if layout.end_date_column.is_some() {
        require(
            layout.date_column.is_some()
                && layout.period.is_none()
                && (holds.is_counts() || !layout.is_cumulative()),
            "`end_date_column` needs a `date_column` of first days, no `period` and no running totals",
        )?;
        require(
            holds != Holds::Deaths && holds != Holds::Sequences,
            "for deaths and sequences, give the last day as `date_column` with its `period`, and remove `end_date_column`",
        )?;
    }
    let Some(days) = layout.rolling_days else {
        return Ok(());
    };
    require(
        holds.is_counts(),
        r#"rolling sums need `holds` to be "admissions", "death-counts" or "case-counts""#,
    )?;
    require(
        (1..=366).contains(&days),
        "set `rolling_days` to at least 1 and at most 366",
    )?;
    require(
        (layout.date_column.is_some() || in_headings)
            && layout.period.is_none()
            && layout.end_date_column.is_none()
            && !layout.is_cumulative()
            && !layout.is_line_list(),
        "a rolling sum is dated by its last day alone, so set only one of `rolling_days`, `period`, `end_date_column`, `cumulative` and `count_rows`",
    )
}

fn unitless(layout: &Layout) -> Checked {
    require(
        layout.holds == Holds::Wastewater
            || (layout.plant_column.is_none() && layout.weight_column.is_none()),
        r#"remove `plant_column` and `weight_column`, or set `holds` to "wastewater""#,
    )?;
    if !layout.holds.is_unitless() {
        return require(
            layout.detection_limit.is_none(),
            r#"remove `detection_limit`, or set `holds` to "wastewater""#,
        );
    }
    require(
        layout
            .detection_limit
            .is_none_or(|limit| limit > 0.0 && limit.is_finite()),
        "set `detection_limit` to a number above 0, in the unit of the values",
    )?;
    require(
        layout.sum_over.is_empty() && layout.age_column.is_none(),
        "these values cannot be added up; remove `sum_over` and `age_column`, and choose one \
         series with `keep`, or for wastewater set `plant_column`",
    )?;
    require(
        layout.values().count() == 1
            && !layout.varies("{")
            && !layout.is_line_list()
            && !layout.is_cumulative()
            && layout.unit.is_none()
            && layout.scale.is_none()
            && ![layout.blank, layout.absent].contains(&Some(Blank::Zero)),
        "each row has one value in any unit; set one plain `value_column`, and remove `unit`, \
         `scale`, `count_rows`, `cumulative`, `blank` and `absent`",
    )
}

fn values(layout: &Layout) -> Checked {
    let holds = layout.holds;
    let must_say = holds == Holds::Deaths || holds.is_doses() || holds.is_counts();
    if layout.is_line_list() {
        return require(
            layout.value_names().next().is_none()
                && !layout.is_cumulative()
                && !layout.is_rate()
                && !matches!(holds, Holds::Population | Holds::Surveys),
            "set `value_column` and remove `count_rows`; only a list of single deaths, cases, \
             admissions, doses or sequences has no values, unit or running totals",
        );
    }
    require(
        holds.is_doses() || layout.values().next().is_some(),
        "set `value_column` or `value_columns`; if each row is one death or case, set `count_rows` to true",
    )?;
    require(
        !must_say || layout.cumulative.is_some() || layout.rolling_days.is_some(),
        "set `cumulative` to true for running totals, or to false for new counts",
    )?;
    require(
        layout.scale.is_none_or(|scale| scale > 0.0 && scale <= 1e9),
        "set `scale` to a positive number up to 1e9",
    )
}

fn unit(layout: &Layout) -> Checked {
    let holds = layout.holds;
    require(
        layout.unit != Some(Per::Unitless),
        r#"remove `unit`, and set `holds` to "admission-index" or "wastewater""#,
    )?;
    if !layout.is_rate() || holds == Holds::Surveys {
        return Ok(());
    }
    require(
        holds.is_counts() || holds == Holds::Vaccinations,
        r#"rates need `holds` to be "admissions", "death-counts", "case-counts" or "vaccinations""#,
    )?;
    require(
        layout.sum_over.is_empty() && layout.values().count() <= 1,
        "rates of regions or sexes cannot be added up; remove `sum_over`, name one value column, \
         and choose the rows of the whole population with `keep`",
    )
}

fn doses(layout: &Layout) -> Checked {
    let has = |dose| layout.value_names().any(|it| it.dose == Some(dose));
    let by_column = layout.value_names().count() > layout.values().count();
    let by_row = layout.dose_column.is_some();
    let ways = [by_column, by_row, layout.dose.is_some()];
    require(
        by_row || layout.dose_labels.is_empty(),
        "set `dose_column` to the column that has the `dose_labels`",
    )?;
    if !layout.holds.is_doses() {
        return require(
            ways == [false; 3] && layout.product_column.is_none(),
            "remove the settings for doses and products, or set `holds` to \"doses\"",
        );
    }
    let has_values = layout.values().next().is_some() || layout.is_line_list();
    let one_way = ways.iter().filter(|&&way| way).count() == 1 && by_column != has_values;
    if layout.holds == Holds::Vaccinations {
        require(
            !has_values || ways != [false; 3],
            r#"set `dose` to the kind of all these doses: "first", "second", "booster" or "later-booster"; or set `dose_column` to the column that tells them apart"#,
        )?;
        return require(
            one_way,
            "set either `dose_columns`, or `value_column` with one of `dose_column` and `dose`",
        );
    }
    require(
        !has(DoseKind::Booster) && !has(DoseKind::LaterBooster),
        r#"set `holds` to "vaccinations" to read boosters"#,
    )?;
    require(
        one_way && (by_row || (has(DoseKind::First) && has(DoseKind::Second))),
        "set either `first_dose_column` and `second_dose_column`, or `value_column` and `dose_column`",
    )
}

fn labels(layout: &Layout) -> Checked {
    let sequences = layout.holds == Holds::Sequences;
    let ages = u8::from(layout.age_column.is_some()) + u8::from(layout.varies("{age}"));
    let lineages = u8::from(layout.lineage_column.is_some()) + u8::from(layout.varies("{lineage}"));
    let others = layout.database_column.is_some() || !layout.lineages.is_empty();
    require(
        lineages == u8::from(sequences) && (sequences || !others),
        "for sequences, set either `lineage_column` or {lineage} in a value column; \
         for other tables, set neither, nor `lineages` or `database_column`",
    )?;
    require(
        ages <= u8::from(!sequences),
        "set at most one of `age_column` and {age} in a value column, and neither for sequences",
    )?;
    require(
        !layout.varies("{date}") || !(layout.varies("{age}") || layout.varies("{lineage}")),
        "where the headings are dates, give ages in an `age_column` and lineages in a `lineage_column`",
    )?;
    require(
        ages > 0 || layout.holds != Holds::Population,
        "set `age_column`, or put {age} in a value column",
    )
}

fn surveys(layout: &Layout) -> Checked {
    if layout.holds != Holds::Surveys {
        let columns = [
            &layout.measure_column,
            &layout.lower_column,
            &layout.upper_column,
            &layout.sample_size_column,
            &layout.study_column,
        ];
        return require(
            layout.measure.is_none() && columns.iter().all(|column| column.is_none()),
            r#"remove the settings for measures, intervals, samples and studies, or set `holds` to "surveys""#,
        );
    }
    require(
        layout.measure.is_some() != layout.measure_column.is_some(),
        r#"set either `measure_column`, or `measure` to "ever-infected", "infected-in-period", "nucleocapsid" or "spike""#,
    )?;
    require(
        matches!(layout.unit, Some(Per::Percent | Per::Fraction)),
        r#"set `unit` to "percent" or "fraction""#,
    )?;
    require(
        layout.lower_column.is_some() == layout.upper_column.is_some(),
        "set both `lower_column` and `upper_column`, or neither",
    )?;
    require(
        layout.values().count() == 1
            && !layout.varies("{age}")
            && !layout.varies("{date}")
            && layout.sum_over.is_empty()
            && layout.scale.is_none()
            && !layout.is_cumulative()
            && layout.blank.or(layout.absent) != Some(Blank::Zero),
        "a survey's row has one estimate; set one plain `value_column`, and remove `sum_over`, \
         `scale`, `cumulative`, `blank` and `absent`",
    )
}

fn gaps(layout: &Layout) -> Checked {
    require(
        layout.blank != Some(Blank::Missing)
            || layout.allows_missing()
            || layout.holds == Holds::Surveys,
        "these values cannot be missing; fill them in, or set `blank` to \"zero\"",
    )?;
    require(
        layout.absent != Some(Blank::Missing) || layout.is_cumulative() || layout.holds.is_counts(),
        r#"remove `absent`; only running totals, "admissions", "death-counts" and "case-counts" can have missing rows"#,
    )?;
    require(
        layout.absent != Some(Blank::Zero)
            || !matches!(layout.holds, Holds::Population | Holds::Cases)
            || layout.is_cumulative(),
        r#"remove `absent`, or for cases set `holds` to "case-counts""#,
    )
}
