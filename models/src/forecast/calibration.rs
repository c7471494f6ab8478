//! Widens or narrows each place's bands by how far the earlier forecasts missed.

use super::projection::{Projection, log_of};
use super::release::Release;
use super::weeks::whole_weeks;

/// Earlier forecasts are judged up to this many weeks ahead.
const JUDGED_WEEKS: usize = 4;

/// No miss counts as more than this many SDs.
const LARGEST_MISS: f64 = 6.0;

/// The weight of a miss halves in this many weeks.
const HALF_LIFE: f64 = 2.0;

/// Without earlier forecasts the mean miss is taken as this, which has the weight of the second.
const USUAL_MISS: f64 = 0.9;
const USUAL_WEIGHT: f64 = 8.0;

/// The weight of all places' mean miss in that of one place.
const POOLED_WEIGHT: f64 = 20.0;

const SCALE_PER_MISS: f64 = 1.05;

#[derive(Clone, Copy, Default)]
struct Misses {
    weighted_sum: f64,
    weight: f64,
}

impl Misses {
    fn mean_with(self, prior: f64, prior_weight: f64) -> f64 {
        (self.weighted_sum + prior * prior_weight) / (self.weight + prior_weight)
    }
}

/// The factor on the SDs of each of the release's places.
pub(super) fn scales<'a>(
    now: &Release,
    earlier: impl Iterator<Item = (&'a Release, &'a Vec<Projection>)>,
) -> Vec<f64> {
    let mut misses = vec![Misses::default(); now.places.len()];
    for (then, projections) in earlier {
        let weeks_ago = whole_weeks(now.newest - then.newest);
        let weights: [f64; JUDGED_WEEKS] = std::array::from_fn(|week| {
            libm::exp2(f64::from(week as i32 + 1 - weeks_ago) / HALF_LIFE)
        });
        for (here, there) in now.shared_with(then) {
            for (week, (foretold, weight)) in projections[there].iter().zip(weights).enumerate() {
                let target = then.week_ahead(&then.places[there], week + 1);
                if let Some(count) = now.places[here].weeks.ending(target) {
                    let miss = (log_of(count) - foretold.value).abs() / foretold.variance.sqrt();
                    misses[here].weighted_sum += weight * miss.min(LARGEST_MISS);
                    misses[here].weight += weight;
                }
            }
        }
    }
    let pooled = per_live_place(now, &misses).mean_with(USUAL_MISS, USUAL_WEIGHT);
    let scale = |own: Misses| SCALE_PER_MISS * own.mean_with(pooled, POOLED_WEIGHT);
    misses.into_iter().map(scale).collect()
}

fn per_live_place(now: &Release, misses: &[Misses]) -> Misses {
    let pooled = || (now.places.iter().zip(misses)).filter(|(place, _)| !place.is_total);
    let live = pooled().filter(|(place, _)| now.is_live(place)).count();
    let mean = |part: fn(&Misses) -> f64| {
        pooled().map(|(_, own)| part(own)).sum::<f64>() / live.max(1) as f64
    };
    Misses {
        weighted_sum: mean(|own| own.weighted_sum),
        weight: mean(|own| own.weight),
    }
}
