mod density;
mod diagnostics;
mod fits;
mod published;

use super::*;

/// The hospital and ICU fits, the corrected rows, and the three outcome fits.
fn fit_all(
    serology: &[SerologyRow],
    mortality: &[MortalityRow],
    corrections: &Corrections,
    seed: u8,
) -> ([Posterior; 2], Vec<SerologyRow>, [Posterior; 3]) {
    let settings = Settings::default();
    let wards =
        Ward::ALL.map(|ward| fit_mortality(mortality, ward, &settings, [seed; 32]).unwrap());
    let rows = correct(serology, corrections, &wards[0], &wards[1]).unwrap();
    let outcomes =
        Outcome::ALL.map(|outcome| fit_outcome(&rows, outcome, &settings, [seed; 32]).unwrap());
    (wards, rows, outcomes)
}
