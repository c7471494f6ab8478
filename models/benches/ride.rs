//! RIDE's kernels against the core's peak, and the whole procedure against the dense one.
//!
//! The argument is a CSV file whose second column holds the counts; without one they are made up.

mod support;

use std::error::Error;
use std::hint::black_box;

use flow_models::delay::{Delay, Gamma};
use flow_models::ride::{self, Seeds, Settings, Workload, dense};
use flow_models::simd::{Cpu, EXP_MULTIPLY_ADDS, TILE};
use support::{peak, report, seconds};

const REPEATS: usize = 500;

fn counts() -> Result<Vec<u32>, Box<dyn Error>> {
    let Some(path) = std::env::args()
        .skip(1)
        .find(|argument| !argument.starts_with("--"))
    else {
        let wave =
            |day: i32| 30.0 * (2.5 * (f64::from(day) / 40.0).sin()).exp() + f64::from(day % 7);
        return Ok((0..689).map(|day| wave(day) as u32).collect());
    };
    csv::Reader::from_path(path)?
        .records()
        .map(|row| Ok(row?[1].parse()?))
        .collect()
}

fn main() -> Result<(), Box<dyn Error>> {
    let (counts, cpu, peak) = (counts()?, Cpu::detect(), peak());
    let part = |shape, scale| Delay::discretise("delay", Gamma { shape, scale }, 60);
    let delay = part(2.5, 1.0)?.then(&part(2.2, 6.8)?, 60)?;
    let share = |name, multiply_adds: usize, seconds: f64| {
        report(
            name,
            100.0 * (REPEATS * multiply_adds) as f64 / seconds / peak,
            "% of peak",
        )
    };
    report("peak", peak / 1e9, "G multiply-adds/s");

    let (taps, days) = (delay.probabilities(), counts.len().next_multiple_of(TILE));
    let (input, mut out) = (vec![1.5; days + taps.len()], vec![0.0; days]);
    let convolve = || {
        (0..REPEATS).for_each(|_| cpu.correlate(black_box(&input), 0..input.len(), taps, &mut out))
    };
    share("convolution", days * taps.len(), seconds(15, convolve));
    let exp = || {
        for _ in 0..REPEATS {
            out.copy_from_slice(&input[..days]);
            cpu.exp(black_box(&mut out));
        }
    };
    share("exp", days * EXP_MULTIPLY_ADDS, seconds(15, exp));
    let real: Vec<f64> = counts.iter().map(|&count| count.into()).collect();
    let information = || Workload::information(cpu, &real, &delay, 30, REPEATS);
    share(
        "information matrix",
        information(),
        seconds(15, information),
    );

    let (settings, seeds) = (
        Settings::default(),
        Seeds {
            walk: [1; 32],
            own: [2; 32],
        },
    );
    let fast = seconds(15, || {
        ride::deconvolve(&counts, &delay, &settings, seeds)
            .map(|posterior| (posterior.point(), posterior.intervals()))
    });
    let plain = seconds(1, || dense::deconvolve(&counts, &delay, &settings, seeds));
    report("RIDE, without starting the program", 1e3 * fast, "ms");
    report("RIDE, dense", 1e3 * plain, "ms");
    report("RIDE, dense over fast", plain / fast, "times");
    Ok(())
}
