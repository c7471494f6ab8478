//! Finds each name of a scatter plot a place that covers no other name and no dot.

/// The height of a name in pixels.
const HEIGHT: f64 = 10.0;

/// The gap between a dot's centre and a name that stands right beside it.
const GAP: f64 = 5.0;

/// A name is moved up or down by at most this many of its own heights.
const MOST_STEPS: i32 = 14;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Point {
    pub x: f64,
    pub y: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Area {
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub bottom: f64,
}

/// A name that belongs to the dot at `dot`.
#[derive(Clone, Copy)]
pub(super) struct Wanted {
    pub dot: Point,
    pub width: f64,
}

impl Area {
    fn around(Point { x, y }: Point, reach: f64) -> Self {
        Self {
            left: x - reach,
            right: x + reach,
            top: y - reach,
            bottom: y + reach,
        }
    }

    fn overlaps(&self, other: &Self) -> bool {
        self.left < other.right
            && other.left < self.right
            && self.top < other.bottom
            && other.top < self.bottom
    }

    fn holds(&self, other: &Self) -> bool {
        self.left <= other.left
            && other.right <= self.right
            && self.top <= other.top
            && other.bottom <= self.bottom
    }

    /// The middle of the name's end that is nearer to its dot.
    pub fn end_towards(&self, dot: Point) -> Point {
        Point {
            x: dot.x.clamp(self.left, self.right),
            y: (self.top + self.bottom) / 2.0,
        }
    }

    /// Whether the name stands so far from its dot that a line must join the two.
    pub fn needs_line_to(&self, dot: Point) -> bool {
        distance(self.end_towards(dot), dot) > HEIGHT
    }
}

fn distance(a: Point, b: Point) -> f64 {
    ((a.x - b.x).powi(2) + (a.y - b.y).powi(2)).sqrt()
}

/// The area of each name, within `frame`. One that fits nowhere gets `None`, and shows on hovering.
pub(super) fn place(names: &[Wanted], dots: &[Point], frame: Area) -> Vec<Option<Area>> {
    let mut taken = Vec::from_iter(dots.iter().map(|&dot| Area::around(dot, 3.5)));
    // The most crowded dots choose first, since the others can find room further out.
    let neighbours = |name: &Wanted| {
        dots.iter()
            .filter(|&&dot| distance(dot, name.dot) < 40.0)
            .count()
    };
    let mut order = Vec::from_iter(0..names.len());
    order.sort_by_key(|&index| std::cmp::Reverse(neighbours(&names[index])));
    let mut areas = vec![None; names.len()];
    for index in order {
        let is_free =
            |area: &Area| frame.holds(area) && !taken.iter().any(|other| other.overlaps(area));
        areas[index] = candidates(names[index]).into_iter().find(is_free);
        taken.extend(areas[index]);
    }
    areas
}

/// The places on both sides of the dot, nearest first.
fn candidates(Wanted { dot, width }: Wanted) -> Vec<Area> {
    let mut areas = Vec::new();
    for step in -2 * MOST_STEPS..=2 * MOST_STEPS {
        let top = dot.y + f64::from(step - 1) * HEIGHT / 2.0;
        for gap in [GAP, 3.0 * GAP, 6.0 * GAP] {
            for left in [dot.x + gap, dot.x - gap - width] {
                areas.push(Area {
                    left,
                    right: left + width,
                    top,
                    bottom: top + HEIGHT,
                });
            }
        }
    }
    areas.sort_by(|a, b| {
        distance(a.end_towards(dot), dot).total_cmp(&distance(b.end_towards(dot), dot))
    });
    areas
}

#[cfg(test)]
mod tests {
    use super::*;

    const FRAME: Area = Area {
        left: 0.0,
        right: 400.0,
        top: 0.0,
        bottom: 300.0,
    };

    fn named(dots: &[Point]) -> Vec<Option<Area>> {
        let names = Vec::from_iter(dots.iter().map(|&dot| Wanted { dot, width: 55.0 }));
        place(&names, dots, FRAME)
    }

    #[test]
    fn twenty_names_in_a_tight_cluster_cover_neither_each_other_nor_a_dot() {
        let dots = Vec::from_iter((0..20).map(|index| Point {
            x: 200.0 + f64::from(index % 5) * 6.0,
            y: 150.0 + f64::from(index / 5) * 6.0,
        }));
        let areas = Vec::from_iter(named(&dots).into_iter().map(Option::unwrap));
        for (index, area) in areas.iter().enumerate() {
            assert!(FRAME.holds(area));
            assert!(areas[..index].iter().all(|other| !other.overlaps(area)));
            assert!(
                dots.iter()
                    .all(|&dot| !Area::around(dot, 3.0).overlaps(area))
            );
        }
    }

    #[test]
    fn a_lone_name_stands_beside_its_dot_on_the_side_that_has_room() {
        let dot = Point { x: 390.0, y: 100.0 };
        let area = named(&[dot])[0].unwrap();
        assert_eq!((area.right, area.top), (385.0, 95.0));
        assert!(!area.needs_line_to(dot));
    }
}
