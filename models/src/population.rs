//! Population by single year of age.

use crate::age::{AgeBand, AgeGroup, ByYear, OLDEST};
use crate::error::ModelError;

/// Why the bands do not cover every age exactly once, if they do not.
///
/// Several bands may stand for the oldest age, as `100-104` and `105+` do.
pub fn tiling_fault(bands: impl IntoIterator<Item = AgeBand>) -> Option<String> {
    let mut bands: Vec<_> = bands.into_iter().collect();
    bands.sort();
    let mut next = 0;
    for band in bands {
        if band.first() > next {
            return Some(format!(
                "no band holds ages {}",
                AgeBand::new(next, band.first() - 1)
            ));
        }
        if band.first() < next.min(OLDEST) {
            return Some(format!("the band {band} overlaps another"));
        }
        next = band.last() + 1;
    }
    (next <= OLDEST).then(|| format!("no band holds ages {next}+"))
}

/// Spreads each band evenly over its years and adds up the `parts`, such as the two sexes.
pub fn by_year(parts: &[Vec<(AgeBand, f64)>]) -> Result<ByYear, ModelError> {
    let mut people = ByYear::from_fn(|_| 0.0);
    for part in parts {
        if let Some(fault) = tiling_fault(part.iter().map(|&(band, _)| band)) {
            return Err(ModelError::Data(format!("in the population, {fault}")));
        }
        for &(band, count) in part {
            if !(count >= 0.0 && count.is_finite()) {
                return Err(ModelError::Data(format!(
                    "the population aged {band} is {count}"
                )));
            }
            // Spread evenly to 100, such a band would put far too many people in the oldest group.
            if band.last() == OLDEST && band.first() < AgeGroup::From80.band().first() {
                return Err(ModelError::Data(format!(
                    "the population's last band is {band}, but it must start at 80 or later"
                )));
            }
            for age in band.years() {
                people[age] += count / band.years().len() as f64;
            }
        }
    }
    match people.group_sums().iter().find(|&(_, &count)| count <= 0.0) {
        Some((group, _)) => Err(ModelError::Data(format!(
            "the population has nobody aged {group}"
        ))),
        None => Ok(people),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sexes_add_and_bands_spread_evenly() {
        let part = vec![(AgeBand::new(0, 79), 800.0), (AgeBand::new(80, 120), 42.0)];
        let people = by_year(&[part.clone(), part]).unwrap();
        assert_eq!(
            (people[0], people[79], people[80], people[100]),
            (20.0, 20.0, 4.0, 4.0)
        );
    }

    #[test]
    fn an_open_band_under_80_is_refused() {
        let part = vec![(AgeBand::new(0, 74), 800.0), (AgeBand::new(75, 120), 42.0)];
        assert!(by_year(&[part]).unwrap_err().to_string().contains("75+"));
    }

    #[test]
    fn gaps_and_overlaps_are_named() {
        let fault =
            |bands: &[(u8, u8)]| tiling_fault(bands.iter().map(|&(a, b)| AgeBand::new(a, b)));
        assert_eq!(fault(&[(0, 99), (100, 104), (105, 255)]), None);
        assert_eq!(
            fault(&[(0, 9), (20, 100)]).unwrap(),
            "no band holds ages 10-19"
        );
        assert_eq!(fault(&[(0, 79)]).unwrap(), "no band holds ages 80+");
        assert_eq!(
            fault(&[(0, 64), (60, 100)]).unwrap(),
            "the band 60+ overlaps another"
        );
    }
}
