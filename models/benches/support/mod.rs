//! What the benchmarks share. They run on one thread, so their time is CPU time.

#![allow(dead_code, reason = "each benchmark uses a part")]

use std::hint::black_box;
use std::time::Instant;

use cpu_time::ThreadTime;

/// The fastest of several runs, which other work on the machine disturbs least.
pub fn seconds<T>(runs: usize, mut work: impl FnMut() -> T) -> f64 {
    let time = |_| {
        let start = Instant::now();
        black_box(work());
        start.elapsed().as_secs_f64()
    };
    (0..runs).map(time).fold(f64::MAX, f64::min)
}

/// The least CPU time of several runs. A long run is always interrupted on a busy machine, so wall
/// time would not show how the cost grows with the input.
pub fn cpu_seconds<T>(work: impl Fn() -> T) -> f64 {
    let time = |_| {
        let start = ThreadTime::now();
        black_box(work());
        start.elapsed().as_secs_f64()
    };
    (0..7).map(time).fold(f64::MAX, f64::min)
}

/// Independent chains of multiply-adds in registers. Gives how many it did.
struct Peak;

impl pulp::WithSimd for Peak {
    type Output = usize;

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, simd: S) -> usize {
        const ROUNDS: usize = 2_000_000;
        let half = simd.splat_f64s(black_box(0.5));
        let mut chains = black_box([half; 12]);
        for _ in 0..ROUNDS {
            for chain in &mut chains {
                *chain = simd.mul_add_f64s(*chain, half, half);
            }
        }
        black_box(chains);
        ROUNDS * chains.len() * S::F64_LANES
    }
}

/// The core's multiply-adds a second.
pub fn peak() -> f64 {
    let run = || pulp::Arch::new().dispatch(Peak);
    run() as f64 / seconds(15, run)
}

pub fn report(name: &str, value: f64, unit: &str) {
    println!("{name}\t{value:.2}\t{unit}");
}
