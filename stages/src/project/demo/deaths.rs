//! Deaths as COVerAGE, INED, WHO and LTCcovid lay them out.

use flow_models::age::{AgeBand, OLDEST};
use flow_models::synthetic::{Country, Week, World};

use super::faults::{DeathSource, Fault};
use super::lines::Lines;
use super::reported::{cases_on, reporting_countries};

/// The one `excelsheet` series in `ined.csv`.
pub const INED_SHEET: &str = "Synthetic_Data";

/// Deaths of each sex up to each day.
struct Cumulative {
    band: AgeBand,
    female: Vec<u64>,
    male: Vec<u64>,
}

impl Cumulative {
    /// Adds up the deaths in `band`, which must be made of whole bands of the country's own.
    fn of(country: &Country, band: AgeBand, days: usize) -> Self {
        let within = |part: AgeBand| part.overlap(band).is_some();
        let parts: Vec<_> = country.deaths.iter().filter(|d| within(d.band)).collect();
        let (mut female, mut male) = (0, 0);
        let running = (0..days).map(|day| {
            for part in &parts {
                female += part.female[day];
                male += part.male[day];
            }
            (female, male)
        });
        let (female, male) = running.unzip();
        Self { band, female, male }
    }

    fn both(&self, day: usize) -> u64 {
        self.female[day] + self.male[day]
    }
}

pub(super) fn coverage(world: &World) -> Lines {
    let mut lines = Lines::new(
        "Synthetic counts of deaths in invented countries in 5-year age groups\n\
         Country,Region,Code,Date,Sex,Age,AgeInt,Cases,Deaths,Tests",
    );
    let weeks = Week::all(world.timeline);
    for (country, reporting) in reporting_countries(world) {
        let DeathSource::Coverage { by_sex } = reporting.deaths else {
            continue;
        };
        let Country { name, code, .. } = country;
        let bands = country.deaths.iter().map(|deaths| deaths.band);
        let bands: Vec<_> = bands
            .map(|band| Cumulative::of(country, band, world.timeline.days()))
            .collect();
        for report in reporting.reports(&weeks) {
            let date = report.week.sunday.strftime("%d.%m.%Y").to_string();
            let day = report.week.last_day;
            for sex in if by_sex { "fm" } else { "b" }.chars() {
                for deaths in &bands[..bands.len() - usize::from(report.lacks_oldest_band)] {
                    let age = deaths.band.first();
                    let count = report.says(match sex {
                        'f' => deaths.female[day],
                        'm' => deaths.male[day],
                        _ => deaths.both(day),
                    });
                    lines.push(format_args!(
                        "{name},All,{code}{date},{date},{sex},{age},5,NA,{count},NA"
                    ));
                }
            }
        }
    }
    lines
}

pub(super) fn ined(world: &World) -> Lines {
    let mut lines = Lines::new(
        "region,country,country_no,country_code,excelsource,excelsheet,age_group,pop_date,\
         pop_male,pop_female,pop_both,death_reference_date,death_reference_date_type,\
         cum_death_male,cum_death_female,cum_death_unknown,cum_death_both",
    );
    let weeks = Week::all(world.timeline);
    let oldest = AgeBand::new(90, OLDEST);
    for (country, reporting) in reporting_countries(world) {
        if reporting.deaths != DeathSource::Ined {
            continue;
        }
        let Country { name, code, .. } = country;
        let decades = (0..9).map(|decade| AgeBand::new(10 * decade, 10 * decade + 9));
        let bands: Vec<_> = decades
            .chain([oldest, AgeBand::ALL])
            .map(|band| Cumulative::of(country, band, world.timeline.days()))
            .collect();
        for report in reporting.reports(&weeks) {
            let date = report.week.sunday.strftime("%d.%m.%Y").to_string();
            for deaths in &bands {
                let label = match deaths.band {
                    band if band == oldest && report.lacks_oldest_band => continue,
                    AgeBand::ALL => "Total".to_owned(),
                    band => band.to_string(),
                };
                let people = country.population.sum(deaths.band);
                let male = report.says(deaths.male[report.week.last_day]);
                let female = report.says(deaths.female[report.week.last_day]);
                lines.push(format_args!(
                    "Synthetic,{name},NA,{code},NA,{INED_SHEET},{label},01.01.2020,\
                     NA,NA,{people},{date},report,{male},{female},0,{}",
                    male + female
                ));
            }
        }
    }
    lines
}

pub(super) fn who_daily(world: &World) -> Lines {
    let mut lines = Lines::new(
        "Date_reported,Country_code,Country,WHO_region,\
         New_cases,Cumulative_cases,New_deaths,Cumulative_deaths",
    );
    for country in &world.countries {
        let Country { name, code, .. } = country;
        let deaths = Cumulative::of(country, AgeBand::ALL, world.timeline.days());
        let (mut all_cases, mut deaths_before) = (0, 0);
        for (day, date) in world.timeline.dates().enumerate() {
            let (cases, all_deaths) = (cases_on(country, day), deaths.both(day));
            all_cases += cases;
            lines.push(format_args!(
                "{date},{code},{name},Other,{cases},{all_cases},{},{all_deaths}",
                all_deaths - deaths_before
            ));
            deaths_before = all_deaths;
        }
    }
    lines
}

pub(super) fn care_homes(world: &World) -> Lines {
    let mut lines = Lines::new(
        "Country,Date,\
         Approach to measuring COVID-19 linked deaths in care homes C: confirmed P: probable,\
         Total number of deaths linked to COVID-19,\
         Number of deaths of care home residents linked to COVID-19,\
         Number of deaths in care homes linked to COVID-19,\
         Number of care home resident deaths as % of all COVID-19 deaths,\
         Number of deaths in care homes as % of all COVID-19 deaths",
    );
    let days = world.timeline.days();
    let date = world.timeline.last().strftime("%d/%m/%Y");
    for (country, reporting) in reporting_countries(world) {
        if reporting.has(Fault::NoCareHomeRow) {
            continue;
        }
        let total = Cumulative::of(country, AgeBand::ALL, days).both(days - 1);
        let (name, residents) = (&country.name, country.resident_deaths);
        let percent = 100.0 * residents as f64 / total.max(1) as f64;
        lines.push(format_args!(
            "{name},{date},C,{total},{residents},,{percent:.0}%,"
        ));
    }
    lines
}
