//! Several draws side by side, for the compiler to put in vector registers.
//!
//! No operation mixes lanes but in a fixed order, so the bytes are the same for every vector width.

use std::ops::{Add, Div, Mul, Sub};

use crate::simd::{self, LANES};

/// They fill one line of the processor's cache, since a load that straddles two takes twice as long.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(align(64))]
pub struct Lanes(pub [f64; LANES]);

impl Lanes {
    #[inline(always)]
    pub const fn all(value: f64) -> Self {
        Self([value; LANES])
    }

    /// Takes one block of `draws`. Lanes beyond the last draw repeat it.
    pub fn of_block(draws: &[f64], block: usize) -> Self {
        Self(std::array::from_fn(|lane| {
            draws[(block * LANES + lane).min(draws.len() - 1)]
        }))
    }

    #[inline(always)]
    pub fn map(self, change: impl Fn(f64) -> f64) -> Self {
        self.zip(self, |value, _| change(value))
    }

    #[inline(always)]
    pub fn zip(mut self, other: Self, join: impl Fn(f64, f64) -> f64) -> Self {
        for lane in 0..LANES {
            self.0[lane] = join(self.0[lane], other.0[lane]);
        }
        self
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        self.zip(other, |a, b| if a < b { a } else { b })
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        self.zip(other, |a, b| if a > b { a } else { b })
    }

    #[inline(always)]
    pub fn exp(mut self) -> Self {
        simd::exp_each(&mut self.0);
        self
    }

    /// Values too small for a logarithm count as the least that has one.
    #[inline(always)]
    pub fn ln(mut self) -> Self {
        for value in &mut self.0 {
            *value = simd::ln(value.max(f64::MIN_POSITIVE));
        }
        self
    }

    pub fn sum(self) -> f64 {
        self.0.iter().sum()
    }
}

/// Returns the first `draws` values of consecutive blocks.
pub fn flatten(blocks: impl IntoIterator<Item = Lanes>, draws: usize) -> Vec<f64> {
    blocks
        .into_iter()
        .flat_map(|lanes| lanes.0)
        .take(draws)
        .collect()
}

macro_rules! operators {
    ($($name:ident $method:ident $sign:tt),*) => {$(
        impl $name for Lanes {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.zip(other, |a, b| a $sign b)
            }
        }

        impl $name<f64> for Lanes {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self $sign Self::all(other)
            }
        }

        impl $name<Lanes> for f64 {
            type Output = Lanes;

            #[inline(always)]
            fn $method(self, other: Lanes) -> Lanes {
                Lanes::all(self) $sign other
            }
        }
    )*};
}

operators!(Add add +, Sub sub -, Mul mul *, Div div /);
