//! What a result can be held against: serosurveys, and the truth itself.

use flow_models::synthetic::{Outcome, World};

use super::lines::Lines;

pub(super) fn serotracker(world: &World) -> Lines {
    let mut lines = Lines::new(
        "Prevalence Estimate Name,Publication Date,Grade of Estimate Scope,Country,\
         State/Province,City,Sampling Start Date,Sampling End Date,\
         Sample Frame (groups of interest),Sample Frame (age),Denominator Value,\
         Serum positive prevalence,\"Serum pos prevalence, 95pct CI Lower\",\
         \"Serum pos prevalence, 95pct CI Upper\",Sampling Method,Test Manufacturer,Test Type,\
         Isotype(s) Reported,Sensitivity,Specificity,Overall Risk of Bias (JBI),Source Type,\
         First Author Full Name,Lead Institution,URL,Date Created,Last modified time,\
         Data Quality Status",
    );
    for country in &world.countries {
        let name = &country.name;
        for (survey, round) in country.serosurveys.iter().zip(1..) {
            let [first, last] = [survey.first, survey.last].map(|date| date.strftime("%-d %B %Y"));
            let tested = survey.tested;
            let percent = 100.0 * survey.positive as f64 / tested as f64;
            let margin = 1.96 * (percent * (100.0 - percent) / tested as f64).sqrt();
            let (lower, upper) = ((percent - margin).max(0.0), (percent + margin).min(100.0));
            lines.push(format_args!(
                "Synthetic survey {round},{last},National,{name},,,{first},{last},\
                 Household and community samples,Multiple groups,{tested},\
                 {percent:.2}%,{lower:.2}%,{upper:.2}%,Simplified probability,,ELISA,IgG,\
                 100%,100%,Low,,,,,,,Verified"
            ));
        }
    }
    lines
}

/// The measures of `burden.csv` on the last day, and `infected`, the infections up to then.
pub(super) fn truth(world: &World) -> Lines {
    let mut lines = Lines::new("country,age_group,measure,value");
    for country in &world.countries {
        let groups = country.truth.iter();
        let groups = groups.map(|(group, one)| (group.to_string(), std::slice::from_ref(one)));
        for (ages, outcomes) in groups.chain([("all".to_owned(), &country.truth.0[..])]) {
            let sum = |value: fn(&Outcome) -> f64| outcomes.iter().map(value).sum::<f64>();
            let people = sum(|end| end.population);
            let hospitalisations = sum(|end| end.remaining_hospitalisations);
            let deaths = sum(|end| end.remaining_deaths);
            for (measure, value) in [
                ("population", people),
                ("coverage", sum(|end| end.covered) / people),
                ("infected", sum(|end| end.infected)),
                ("susceptible", sum(|end| end.susceptible)),
                ("vaccinated", sum(|end| end.vaccinated)),
                ("recovered", sum(|end| end.recovered)),
                ("hospitalisations", hospitalisations),
                ("deaths", deaths),
                ("hospitalisations_per_100k", 1e5 * hospitalisations / people),
                ("deaths_per_100k", 1e5 * deaths / people),
            ] {
                lines.push(format_args!("{},{ages},{measure},{value:.4}", country.name));
            }
        }
    }
    lines
}
