//! Doses, variants and cases as ECDC lays them out.

use std::collections::BTreeMap;

use flow_models::age::{AgeBand, OLDEST};
use flow_models::synthetic::{Country, Week, World};

use super::faults::Fault;
use super::lines::Lines;
use super::reported::{cases_on, reporting_countries};

pub(super) fn doses(world: &World) -> Lines {
    let mut lines = Lines::new(
        "YearWeekISO,ReportingCountry,FirstDose,SecondDose,DoseAdditional1,\
         TargetGroup,Vaccine,Region",
    );
    for (country, reporting) in reporting_countries(world) {
        let unknown = |count: u64| count / 20 * u64::from(reporting.has(Fault::UnknownProduct));
        let mut rows = BTreeMap::<_, [u64; 2]>::new();
        for row in &country.doses {
            let (a, b) = ([row.doses.a1, row.doses.a2], [row.doses.b1, row.doses.b2]);
            let products = [
                ("AZ", a.map(|count| count - unknown(count))),
                ("COM", b.map(|count| count - unknown(count))),
                ("UNK", [0, 1].map(|j| unknown(a[j]) + unknown(b[j]))),
            ];
            // ECDC's `ALL` counts adults alone, so children always have a row of their own.
            let is_adult = row.band.first() >= 18;
            let by_age = !(is_adult && reporting.has(Fault::DosesWithoutAges));
            let all = is_adult.then_some(AgeBand::ALL);
            for band in all.into_iter().chain(by_age.then_some(row.band)) {
                for (product, [first, second]) in products {
                    if product != "UNK" || first + second > 0 {
                        let sums = rows.entry((row.week.sunday, band, product)).or_default();
                        *sums = [sums[0] + first, sums[1] + second];
                    }
                }
            }
        }
        let code = &country.code;
        for ((sunday, band, product), [first, second]) in rows {
            let group = match (band.first(), band.last()) {
                (0, OLDEST) => "ALL".to_owned(),
                (0, last) => format!("Age<{}", last + 1),
                (first, OLDEST) => format!("Age{first}+"),
                (first, last) => format!("Age{first}_{last}"),
            };
            let week = sunday.strftime("%G-W%V");
            lines.push(format_args!(
                "{week},{code},{first},{second},0,{group},{product},{code}"
            ));
        }
    }
    lines
}

pub(super) fn variants(world: &World) -> Lines {
    let mut lines = Lines::new(
        "country,country_code,year_week,source,new_cases,number_sequenced,\
         percent_cases_sequenced,valid_denominator,variant,number_detections_variant,\
         number_sequenced_known_variant,percent_variant",
    );
    for country in &world.countries {
        let Country { name, code, .. } = country;
        for sample in &country.sequences {
            let week = sample.week.sunday.strftime("%G-%V");
            let cases: u64 = sample.week.days().map(|day| cases_on(country, day)).sum();
            let all = sample.other + sample.alpha + sample.delta;
            let sequenced = 100.0 * all as f64 / cases.max(all) as f64;
            let sublineage = sample.delta / 10;
            for (lineage, count) in [
                ("AY.4.2", sublineage),
                ("B.1.1.7", sample.alpha),
                ("B.1.617.2", sample.delta - sublineage),
                ("Other", sample.other),
            ] {
                let percent = 100.0 * count as f64 / all as f64;
                lines.push(format_args!(
                    "{name},{code},{week},GISAID,{cases},{all},{sequenced:.1},Yes,\
                     {lineage},{count},{all},{percent:.1}"
                ));
            }
        }
    }
    lines
}

pub(super) fn cases(world: &World) -> Lines {
    let mut lines = Lines::new(
        "country,country_code,year_week,age_group,new_cases,population,\
         rate_14_day_per_100k,source",
    );
    let weeks = Week::all(world.timeline);
    for country in &world.countries {
        let Country { name, code, .. } = country;
        for cases in &country.cases {
            let people = country.population.sum(cases.band);
            let ages = match cases.band.first() {
                0 => format!("<{}", cases.band.last() + 1),
                _ => cases.band.to_string(),
            };
            for week in &weeks {
                let count: u64 = cases.daily[week.days()].iter().sum();
                let week = week.sunday.strftime("%G-%V");
                lines.push(format_args!(
                    "{name},{code},{week},{ages}yr,{count},{people},NA,Synthetic"
                ));
            }
        }
    }
    lines
}
