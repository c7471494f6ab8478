//! How a table's age bands fit together.

use std::collections::BTreeSet;

use crate::records::Ages;

pub type Bands = BTreeSet<Ages>;

/// Returns one past the band's last age.
fn end(band: Ages) -> u16 {
    band.last.map_or(u16::MAX, |last| u16::from(last) + 1)
}

/// Whether `inner` is a part of `outer`, and not all of it.
pub fn is_within(inner: Ages, outer: Ages) -> bool {
    inner != outer && inner.first >= outer.first && end(inner) <= end(outer)
}

/// Whether finer `bands` cover `band` exactly, as 60-79 and 80+ cover 60+.
pub fn is_subtotal(band: Ages, bands: &Bands) -> bool {
    let mut reached = vec![u16::from(band.first)];
    for &finer in bands.iter().filter(|&&finer| is_within(finer, band)) {
        if reached.contains(&finer.first.into()) {
            reached.push(end(finer));
        }
    }
    reached.contains(&end(band))
}

/// Returns two bands that share an age.
pub fn overlap(bands: &Bands) -> Option<(Ages, Ages)> {
    let mut neighbours = bands.iter().copied().zip(bands.iter().copied().skip(1));
    neighbours.find(|&(one, next)| end(one) > next.first.into())
}

/// Whether two bands share an age.
pub fn share_an_age(one: Ages, other: Ages) -> bool {
    end(one) > other.first.into() && end(other) > one.first.into()
}

/// The finest bands that cut none of `bands` in two.
pub fn merged(bands: &Bands) -> Bands {
    let mut merged: Vec<Ages> = Vec::new();
    for &band in bands {
        match merged.last_mut() {
            Some(last) if share_an_age(*last, band) => {
                last.last = last.last.zip(band.last).map(|(one, other)| one.max(other));
            }
            _ => merged.push(band),
        }
    }
    merged.into_iter().collect()
}

/// The ages that none of `bands` covers. They must not overlap.
pub fn gaps(bands: &Bands) -> Vec<Ages> {
    let mut gaps = Vec::new();
    let mut next = Some(0);
    for band in bands {
        if let Some(first) = next.filter(|&first| first < band.first) {
            gaps.push(Ages {
                first,
                last: Some(band.first - 1),
            });
        }
        next = band.last.and_then(|last| last.checked_add(1));
    }
    gaps.extend(next.map(|first| Ages { first, last: None }));
    gaps
}

/// What keeps `bands` from covering every age exactly once.
pub fn fault(bands: &Bands) -> Option<String> {
    match overlap(bands) {
        Some((one, other)) => Some(format!("the bands {one} and {other} overlap")),
        None => gaps(bands)
            .first()
            .map(|gap| format!("no band covers the ages {gap}")),
    }
}
