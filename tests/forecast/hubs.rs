//! The hubs' real releases.

use flow_fetchers::decode::NamedFile;
use flow_fetchers::reader::{CountsRequest, Layout, read_counts};
use flow_models::forecast::{self, LEVELS, Place, Release, Settings, Weeks};

use super::*;
use crate::support::shared;

fn releases(hub: &str) -> Vec<Release> {
    let file = NamedFile::new(shared(&format!("data/hubs/{hub}/vintages.parquet")), hub);
    let mut request = CountsRequest::default();
    (request.every_release, request.expects_weeks) = (true, true);
    let table = read_counts(&[file], hub, &Layout::default(), &request).unwrap();
    let releases = table.releases.into_iter().map(|release| {
        let places = release.places.into_iter().filter_map(|it| {
            let days = it.counts.as_ref().ok()?.iter().map(Into::into);
            let mut place = Place::new(&it.names[0], Weeks::of(days)?);
            place.is_total = it.is_total;
            Some(place)
        });
        Release::new(release.date.unwrap(), places.collect())
    });
    releases.collect()
}

/// The reference is another implementation of the method, which has no reversion and doubts no
/// collapse.
#[test]
#[ignore = "needs ../shared"]
fn without_reversion_the_quantiles_are_the_reference_s() {
    let mut settings = Settings::default();
    (settings.reversion, settings.doubts_collapses) = (0.0, false);
    for hub in ["eu-covid", "us-covid", "us-flu"] {
        let forecasts = forecast::each_release(&releases(hub), &settings);
        let reference = std::fs::read_to_string(shared(&format!("reference/forecast-{hub}.csv")));
        let reference = rows(&reference.unwrap());
        assert!(reference.len() > 100);
        for row in reference {
            let date = |column| row.text(column).parse::<Date>().unwrap();
            let forecast = forecasts
                .iter()
                .find(|it| it.as_of == date("as_of"))
                .unwrap();
            let mut weeks = forecast.place(row.text("location")).unwrap().ahead.iter();
            let week = weeks.find(|week| week.date == date("date")).unwrap();
            let level = LEVELS.iter().position(|&it| it == row.number("quantile"));
            let found = week.quantiles().0[level.unwrap()];
            assert!(
                (found - row.number("value")).abs() <= 1.0,
                "{found} for {row:?}"
            );
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn a_hub_s_own_file_needs_only_its_target() {
    let project = Project::empty();
    let [own, tidy] =
        ["time-series", "vintages"].map(|it| shared(&format!("data/hubs/us-covid/{it}.parquet")));
    let mut command = project.command(&format!("forecast {own} --set"));
    let outcome = Outcome::of(command.arg("keep.target=wk inc covid hosp")).exits(0);
    assert_eq!(rows(&outcome.stdout).len(), 53 * 8);
    assert_eq!(
        outcome.stdout,
        project.ok(&format!("forecast {tidy}")).stdout
    );
}
