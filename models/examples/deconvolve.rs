//! Makes deaths from a known wave of infections, and infers the wave from them.
//!
//! `cargo run -p flow-models --example deconvolve`

use flow_models::delay::{Delay, Gamma};
use flow_models::error::ModelError;
use flow_models::ride::{self, Seeds, Settings};

fn main() -> Result<(), ModelError> {
    let to_death = Gamma {
        shape: 3.0,
        scale: 6.0,
    };
    let delay = Delay::discretise("to_death", to_death, 60)?;
    let wave = |day: i32| 200.0 * (-(f64::from(day - 70) / 20.0).powi(2)).exp();
    let infections: Vec<f64> = (0..180).map(wave).collect();
    let deaths = delay.apply(&infections).into_iter();
    let deaths: Vec<u32> = deaths.map(|mean| mean.round() as u32).collect();

    let seeds = Seeds {
        walk: [1; 32],
        own: [2; 32],
    };
    let posterior = ride::deconvolve(&deaths, &delay, &Settings::default(), seeds)?;

    println!("day\tdeaths\ttrue\tinferred\tlower\tupper");
    for (day, interval) in posterior.intervals().iter().enumerate().step_by(10) {
        println!(
            "{day}\t{}\t{:.1}\t{:.1}\t{:.1}\t{:.1}",
            deaths[day], infections[day], interval.median, interval.lower, interval.upper
        );
    }
    Ok(())
}
