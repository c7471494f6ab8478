//! Random streams that are the same on every platform.

use rand::SeedableRng;

/// A named generator, since `StdRng` may change between releases of `rand`.
pub type Stream = rand_xoshiro::Xoshiro256PlusPlus;

pub type Seed = [u8; 32];

pub fn stream(seed: Seed) -> Stream {
    Stream::from_seed(seed)
}
