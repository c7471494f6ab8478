use libm::{lgamma, log};

use crate::random::stream;
use crate::severity::Settings;
use crate::severity::density::{Density, Point, SHARED, Slopes};
use crate::severity::likelihood::{AtRisk, Columns, log_factorial};
use crate::severity::prevalence::Shapes;
use crate::simd::Cpu;

/// Includes no events, a first shape far under 1, and as many events as the prior expects infected.
fn groups(slopes: Slopes) -> Vec<Vec<Point>> {
    let point = |(age, events, population, a, b): (f64, f64, f64, f64, f64)| Point {
        age,
        events,
        at_risk: match slopes {
            Slopes::Free => AtRisk::Infected {
                population,
                prior: Shapes(a, b),
            },
            Slopes::NonNegative => AtRisk::Patients(population / 50.0),
        },
    };
    vec![
        [(-1.5, 0.0, 9e3, 3.0, 200.0), (1.2, 4.0, 2e3, 0.05, 30.0)]
            .map(point)
            .to_vec(),
        [
            (-0.4, 20.0, 5e4, 40.0, 900.0),
            (1.6, 6.0, 600.0, 2.0, 198.0),
        ]
        .map(point)
        .to_vec(),
        [(0.1, 300.0, 8e4, 90.0, 800.0), (0.9, 900.0, 7e4, 9.0, 70.0)]
            .map(point)
            .to_vec(),
    ]
}

fn nudged(position: &[f64], index: usize, step: f64) -> Vec<f64> {
    let mut position = position.to_vec();
    position[index] += step;
    position
}

#[test]
fn gradients_match_finite_differences() {
    let settings = Settings {
        mean_prior_sd: 3.0,
        ..Settings::default()
    };
    let random = &mut stream([1; 32]);
    for slopes in [Slopes::Free, Slopes::NonNegative] {
        let density = Density::new(groups(slopes), slopes, &settings);
        for _ in 0..20 {
            let position = density.start(random);
            let mut gradient = vec![f64::NAN; position.len()];
            density.evaluate(&position, &mut gradient);
            for (index, exact) in gradient.iter().enumerate() {
                let at =
                    |step| density.evaluate(&nudged(&position, index, step), &mut position.clone());
                let numeric = (at(1e-5) - at(-1e-5)) / 2e-5;
                assert!(
                    (exact - numeric).abs() < 1e-4 + 1e-6 * exact.abs(),
                    "{slopes:?} {index}: {exact} {numeric}"
                );
            }
        }
    }
}

/// The model as the paper writes it, on its own parameters.
fn plain_density(groups: &[Vec<Point>], values: &[f64]) -> f64 {
    let normal = |x: f64, mean: f64, sd: f64| -log(sd) - 0.5 * ((x - mean) / sd).powi(2);
    let mut total: f64 = (0..2)
        .map(|k| normal(values[k], 0.0, 100.0) + 3.0 * log(values[2 + k]) - 4.0 * values[2 + k])
        .sum();
    let mut infections = values[SHARED + 2 * groups.len()..].iter();
    for (points, line) in groups.iter().zip(values[SHARED..].chunks(2)) {
        total += normal(line[0], values[0], values[2]) + normal(line[1], values[1], values[3]);
        for point in points {
            let n = match point.at_risk {
                AtRisk::Patients(n) => n,
                AtRisk::Infected {
                    population,
                    prior: Shapes(a, b),
                } => {
                    let n = *infections.next().unwrap();
                    total +=
                        (a - 1.0) * log(n / population) + (b - 1.0) * log(1.0 - n / population);
                    n
                }
            };
            let (y, risk) = (
                point.events,
                1.0 / (1.0 + libm::exp(-line[0] - line[1] * point.age)),
            );
            total +=
                lgamma(n + 1.0) - lgamma(n - y + 1.0) + y * log(risk) + (n - y) * log(1.0 - risk);
        }
    }
    total
}

fn log_determinant(mut rows: Vec<Vec<f64>>) -> f64 {
    (0..rows.len())
        .map(|k| {
            rows.sort_by(|a, b| a[k].abs().total_cmp(&b[k].abs()));
            let pivot = rows.pop().unwrap();
            for row in &mut rows {
                let factor = row[k] / pivot[k];
                row.iter_mut()
                    .zip(&pivot)
                    .for_each(|(x, p)| *x -= factor * p);
            }
            log(pivot[k].abs())
        })
        .sum()
}

#[test]
fn the_coordinates_leave_the_papers_model_unchanged() {
    let settings = Settings::default();
    let random = &mut stream([2; 32]);
    for slopes in [Slopes::Free, Slopes::NonNegative] {
        let density = Density::new(groups(slopes), slopes, &settings);
        let offsets = [(); 10].map(|()| {
            let position = density.start(random);
            let jacobian = (0..position.len()).map(|index| {
                let [up, down] =
                    [1e-5, -1e-5].map(|step| density.parameters(&nudged(&position, index, step)));
                up.iter()
                    .zip(down)
                    .map(|(up, down)| (up - down) / 2e-5)
                    .collect()
            });
            plain_density(&groups(slopes), &density.parameters(&position))
                + log_determinant(jacobian.collect())
                - density.evaluate(&position, &mut position.clone())
        });
        assert!(
            offsets
                .iter()
                .all(|offset| (offset - offsets[0]).abs() < 1e-4),
            "{offsets:?}"
        );
    }
}

#[test]
fn the_series_matches_the_gamma_function() {
    for x in [0.0, 1e-9, 0.4, 3.0, 11.99, 12.0, 250.5, 4e6] {
        let (value, slope) = log_factorial(x);
        let value = value + 0.5 * log(std::f64::consts::TAU);
        assert!(
            (value - lgamma(x + 1.0)).abs() < 1e-10 * (1.0 + value),
            "{x}"
        );
        assert!(
            (slope - statrs::function::gamma::digamma(x + 1.0)).abs() < 1e-9,
            "{x}"
        );
    }
}

/// The grid reaches rows with under 12 spared and with extreme odds, which are worked out singly.
#[test]
fn rows_side_by_side_give_the_terms_of_single_rows_on_every_processor() {
    let close = |found: f64, plain: f64| (found - plain).abs() <= 1e-9 * (1.0 + plain.abs());
    for slopes in [Slopes::Free, Slopes::NonNegative] {
        let points = groups(slopes).into_iter().flatten().cycle().take(11);
        let rows: Vec<_> = points.map(|point| (point.events, point.at_risk)).collect();
        for log_odds in [-300.0, -40.0, -9.0, -4.0, -1.0, 0.0, 3.0, 40.0, 250.0] {
            for latent in [-60.0, -8.0, -1.0, 0.3, 5.0] {
                let [fast, scalar] = [Cpu::detect(), Cpu::scalar()].map(|cpu| {
                    let mut columns = Columns::new(cpu, rows.clone());
                    columns.log_odds.fill(log_odds);
                    columns.latents.fill(latent);
                    (columns.evaluate(), columns.by_log_odds, columns.by_latent)
                });
                let (place, (total, by_log_odds, by_latent)) = ((log_odds, latent), fast);
                assert_eq!(total.to_bits(), scalar.0.to_bits(), "{place:?}");
                let mut plain_total = 0.0;
                for (row, &(events, at_risk)) in rows.iter().enumerate() {
                    let plain = at_risk.term(events, log_odds, latent);
                    plain_total += plain.value;
                    assert!(close(by_log_odds[row], plain.by_log_odds), "{place:?}");
                    assert!(close(by_latent[row], plain.by_latent), "{place:?}");
                }
                assert!(close(total, plain_total), "{place:?}");
            }
        }
    }
}
