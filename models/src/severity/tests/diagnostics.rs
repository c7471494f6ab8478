use rand::RngExt;
use rand_distr::StandardNormal;

use crate::random::stream;
use crate::severity::{Convergence, Diagnostics, Settings};

const LENGTH: usize = 5001;

/// Four autoregressive chains of unit variance, each draw changed by `change(index, draw)`.
fn diagnose(correlation: f64, change: impl Fn(usize, f64) -> f64) -> Convergence {
    let (mut random, mut state) = (stream([3; 32]), 0.0);
    let draws = (0..4 * LENGTH).map(|index| {
        let noise: f64 = random.sample(StandardNormal);
        state = correlation * state + (1.0 - correlation * correlation).sqrt() * noise;
        change(index, state)
    });
    Convergence::worst(&[draws.collect()], 4)
}

#[test]
fn effective_samples_follow_the_autocorrelation() {
    for correlation in [-0.3, 0.0, 0.8] {
        let found = diagnose(correlation, |_, draw| draw);
        let expected = 4.0 * LENGTH as f64 * (1.0 - correlation) / (1.0 + correlation);
        assert!(
            (found.bulk_effective_samples / expected - 1.0).abs() < 0.15,
            "{found:?}"
        );
        assert!(found.r_hat < 1.01);
    }
    let tail = diagnose(0.0, |_, draw| draw).tail_effective_samples;
    assert!((tail / (4.0 * LENGTH as f64) - 1.0).abs() < 0.15, "{tail}");
}

#[test]
fn a_heavy_tail_changes_no_effective_sample_size() {
    let (plain, heavy) = (
        diagnose(0.5, |_, x| x),
        diagnose(0.5, |_, x| libm::exp(5.0 * x)),
    );
    assert_eq!(plain.bulk_effective_samples, heavy.bulk_effective_samples);
    assert_eq!(plain.tail_effective_samples, heavy.tail_effective_samples);
}

#[test]
fn r_hat_sees_a_shifted_a_wider_and_a_drifting_chain() {
    assert!(diagnose(0.0, |i, x| if i < LENGTH { x + 1.0 } else { x }).r_hat > 1.05);
    assert!(diagnose(0.0, |i, x| if i < LENGTH { x * 3.0 } else { x }).r_hat > 1.05);
    assert!(diagnose(0.0, |i, x| x + 2.0 * (i % LENGTH) as f64 / LENGTH as f64).r_hat > 1.05);
}

#[test]
fn stuck_and_diverging_chains_give_every_warning() {
    let diagnostics = Diagnostics {
        convergence: diagnose(0.0, |_, _| 1.5),
        divergences: 7,
    };
    let warnings = diagnostics.warnings("fit", "target_acceptance", &Settings::default());
    assert_eq!(warnings.len(), 4);
    for (warning, word) in warnings.iter().zip(["R-hat", "bulk", "tail", "7 of 5000"]) {
        assert!(warning.contains(word), "{warning}");
    }
}
