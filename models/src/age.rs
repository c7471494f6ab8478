//! Ages: single years, a source's bands and the model's six groups.

use std::fmt;
use std::ops::{Index, IndexMut, RangeInclusive};

use serde::{Deserialize, Serialize};

/// The last single year of age, which stands for everyone that old or older.
pub const OLDEST: u8 = 100;

/// Whole years from `first` to `last`, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct AgeBand {
    first: u8,
    last: u8,
}

impl AgeBand {
    pub const ALL: Self = Self::new(0, OLDEST);

    /// Ages above [`OLDEST`] count as that age.
    pub const fn new(first: u8, last: u8) -> Self {
        let last = if last > OLDEST { OLDEST } else { last };
        let first = if first > last { last } else { first };
        Self { first, last }
    }

    /// Divides all ages into `N` bands of `width` years, the last of which is open-ended.
    pub(crate) const fn evenly<const N: usize>(width: u8) -> [Self; N] {
        let mut bands = [Self::ALL; N];
        let mut index = 0;
        while index < N {
            let first = width * index as u8;
            let last = if index + 1 == N {
                OLDEST
            } else {
                first + width - 1
            };
            bands[index] = Self::new(first, last);
            index += 1;
        }
        bands
    }

    pub const fn first(self) -> u8 {
        self.first
    }

    pub const fn last(self) -> u8 {
        self.last
    }

    pub fn years(self) -> RangeInclusive<u8> {
        self.first..=self.last
    }

    /// The ages that lie in both bands.
    pub fn overlap(self, other: Self) -> Option<Self> {
        let (first, last) = (self.first.max(other.first), self.last.min(other.last));
        (first <= last).then_some(Self { first, last })
    }
}

impl fmt::Display for AgeBand {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.last {
            OLDEST => write!(f, "{}+", self.first),
            last => write!(f, "{}-{last}", self.first),
        }
    }
}

/// One of the six age groups of the analysis (the paper's *a*).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum AgeGroup {
    Under40,
    Forties,
    Fifties,
    Sixties,
    Seventies,
    From80,
}

impl AgeGroup {
    pub const ALL: [Self; 6] = [
        Self::Under40,
        Self::Forties,
        Self::Fifties,
        Self::Sixties,
        Self::Seventies,
        Self::From80,
    ];

    /// Returns the group that holds people of this age in years.
    pub const fn of(age: u8) -> Self {
        match age {
            0..40 => Self::Under40,
            40..50 => Self::Forties,
            50..60 => Self::Fifties,
            60..70 => Self::Sixties,
            70..80 => Self::Seventies,
            80.. => Self::From80,
        }
    }

    pub const fn band(self) -> AgeBand {
        match self {
            Self::Under40 => AgeBand::new(0, 39),
            Self::Forties => AgeBand::new(40, 49),
            Self::Fifties => AgeBand::new(50, 59),
            Self::Sixties => AgeBand::new(60, 69),
            Self::Seventies => AgeBand::new(70, 79),
            Self::From80 => AgeBand::new(80, OLDEST),
        }
    }

    /// The paper puts every care-home death at 60 or older.
    pub fn has_care_homes(self) -> bool {
        self >= Self::Sixties
    }
}

impl fmt::Display for AgeGroup {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.band().fmt(f)
    }
}

/// One value for each age group.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ByGroup<T>(pub [T; 6]);

impl<T> ByGroup<T> {
    pub fn from_fn(value: impl FnMut(AgeGroup) -> T) -> Self {
        Self(AgeGroup::ALL.map(value))
    }

    pub fn iter(&self) -> impl Iterator<Item = (AgeGroup, &T)> {
        AgeGroup::ALL.into_iter().zip(&self.0)
    }
}

impl<T> Index<AgeGroup> for ByGroup<T> {
    type Output = T;

    fn index(&self, group: AgeGroup) -> &T {
        &self.0[group as usize]
    }
}

impl<T> IndexMut<AgeGroup> for ByGroup<T> {
    fn index_mut(&mut self, group: AgeGroup) -> &mut T {
        &mut self.0[group as usize]
    }
}

/// One number for each single year of age from 0 to [`OLDEST`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ByYear(Vec<f64>);

impl ByYear {
    /// Gives each year the value of its band. `starts` holds the bands' first ages, rising from 0.
    pub(crate) fn from_bands<const N: usize>(starts: [u8; N], values: &[f64; N]) -> Self {
        Self::from_fn(|age| values[starts.partition_point(|&start| start <= age) - 1])
    }

    pub fn from_fn(value: impl FnMut(u8) -> f64) -> Self {
        Self(AgeBand::ALL.years().map(value).collect())
    }

    pub fn sum(&self, band: AgeBand) -> f64 {
        band.years().map(|age| self[age]).sum()
    }

    /// The plain mean over the band's single years.
    pub fn mean(&self, band: AgeBand) -> f64 {
        self.sum(band) / f64::from(band.last - band.first + 1)
    }

    pub fn group_sums(&self) -> ByGroup<f64> {
        ByGroup::from_fn(|group| self.sum(group.band()))
    }

    /// How `band` divides among the groups when these numbers weigh its years.
    /// A band without any weight divides evenly over its years.
    pub fn split(&self, band: AgeBand) -> ByGroup<f64> {
        let whole = self.sum(band);
        ByGroup::from_fn(|group| match band.overlap(group.band()) {
            None => 0.0,
            Some(part) if whole > 0.0 => self.sum(part) / whole,
            Some(part) => part.years().len() as f64 / band.years().len() as f64,
        })
    }
}

impl Index<u8> for ByYear {
    type Output = f64;

    fn index(&self, age: u8) -> &f64 {
        &self.0[usize::from(age.min(OLDEST))]
    }
}

impl IndexMut<u8> for ByYear {
    fn index_mut(&mut self, age: u8) -> &mut f64 {
        &mut self.0[usize::from(age.min(OLDEST))]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_age_lies_in_the_band_of_its_group() {
        for age in 0..=u8::MAX {
            assert!(
                AgeGroup::of(age).band().years().contains(&age.min(OLDEST)),
                "{age}"
            );
        }
    }

    #[test]
    fn a_band_s_value_holds_until_the_next_band_starts() {
        let years = ByYear::from_bands([0, 20, 80], &[1.0, 2.0, 3.0]);
        assert_eq!(
            [0, 19, 20, 79, 80, 100].map(|age| years[age]),
            [1.0, 1.0, 2.0, 2.0, 3.0, 3.0]
        );
    }
}
