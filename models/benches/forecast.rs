//! The forecast's speed on made-up releases, and how it grows with the places.

mod support;

use flow_models::forecast::made_up::Epidemic;
use flow_models::forecast::{self, Settings};
use support::{cpu_seconds, report};

const RELEASES: usize = 84;

fn main() {
    let [few, many] = [53, 530].map(|places| {
        let releases = Epidemic::new(places, 200).releases(RELEASES);
        let seconds = cpu_seconds(|| {
            let forecasts = forecast::each_release(&releases, &Settings::default());
            let outlooks = forecasts.iter().flat_map(|forecast| &forecast.places);
            let weeks = outlooks.flat_map(|outlook| &outlook.ahead);
            Vec::from_iter(weeks.map(|week| week.quantiles()))
        });
        let name = format!("forecast, {RELEASES} releases of {places} places");
        report(&name, 1e3 * seconds, "CPU-ms");
        seconds
    });
    report("forecast, ten times the places", many / few, "times");
}
