//! The method `waning` at the size of one real country: 2,400 days and 1,000 draws.

mod support;

use flow_models::burden::Scenario;
use flow_models::waning::made_up::{Counted, World};
use flow_models::waning::{Campaign, Settings, SignalKind, VaccineSettings, expose, vaccinate};
use support::{report, seconds};

fn main() {
    let world = World::generate(1, 0, 343);
    let signals = [
        Counted::new(SignalKind::Admissions, 137..147),
        Counted::new(SignalKind::Deaths, 0..0),
    ];
    let prepared = world.prepare(&signals, 1000, 1).unwrap();
    let time =
        |name: &str, seconds: f64| report(&format!("{name}, one country"), 1e3 * seconds, "ms");

    let omicron = &world.vaccination.omicron;
    time(
        "vaccines",
        seconds(7, || {
            vaccinate(&world.doses, omicron, &VaccineSettings::default())
        }),
    );

    let settings = Settings::default();
    time(
        "simulation with surveys and floors",
        seconds(7, || prepared.simulate(&settings).unwrap()),
    );
    let last_day = prepared.simulate(&settings).unwrap().last_day;
    let mut campaign = Campaign::default();
    campaign.uptake = 0.5;
    time(
        "burden with a campaign",
        seconds(7, || expose(&last_day, &Scenario::default(), &campaign)),
    );
}
