//! Gives the reported doses to people, day by day, and never to more than can have them.

use super::cells::Cells;
use super::merge::{Ageless, Merged};
use super::reports::Place;

/// A later booster without an age goes to nobody who had one within this many days.
const DAYS_BETWEEN_BOOSTERS: usize = 270;

/// The doses of one place in the course.
pub(super) struct Given {
    /// This holds `by_cell[cell][day]`.
    pub by_cell: Vec<Vec<f64>>,
    /// These are each cell's doses so far.
    so_far: Vec<f64>,
    /// These are each cell's reported doses that nobody was left to have.
    pub surplus: Vec<f64>,
    /// These are each cell's doses that had no age and were shared out like the others.
    pub shared_out: Vec<f64>,
    /// These are each cell's doses that had no age and went to the oldest first.
    pub oldest_first: Vec<f64>,
}

/// The doses of each place, in the order of [`Place::ALL`].
pub(super) struct Course<'a> {
    cells: &'a Cells,
    pub given: [Given; 4],
}

impl<'a> Course<'a> {
    pub fn new(merged: &[Merged; 4], cells: &'a Cells, days: usize) -> Self {
        let given = Place::ALL.map(|_| Given {
            by_cell: vec![vec![0.0; days]; cells.count()],
            so_far: vec![0.0; cells.count()],
            surplus: vec![0.0; cells.count()],
            shared_out: vec![0.0; cells.count()],
            oldest_first: vec![0.0; cells.count()],
        });
        let mut course = Self { cells, given };
        let mut ageless = merged.each_ref().map(|it| it.ageless.iter().peekable());
        let all_ageless =
            (merged.each_ref()).map(|it| it.ageless.iter().map(|it| it.doses).sum::<f64>());
        for day in 0..days {
            for place in Place::ALL {
                for (cell, daily) in merged[place as usize].by_cell.iter().enumerate() {
                    course.give_reported(place, cell, day, daily[day]);
                }
                while let Some(doses) = ageless[place as usize].next_if(|it| it.day == day) {
                    let mut left = doses.doses;
                    if course.shows_uptake(place, &doses.cells, all_ageless[place as usize]) {
                        left -= course.share_out(place, doses);
                    }
                    course.give_oldest_first(place, doses, left);
                }
            }
        }
        course
    }

    fn had(&self, place: Place, cell: usize) -> f64 {
        self.given[place as usize].so_far[cell]
    }

    /// Returns how many people in the cell can still have this dose.
    fn room(&self, place: Place, cell: usize) -> f64 {
        let eligible = match place {
            Place::First => self.cells.people[cell],
            // A booster may follow a vaccine that takes a single dose.
            Place::Second | Place::Booster => self.had(Place::First, cell),
            Place::LaterBooster => return f64::INFINITY,
        };
        (eligible - self.had(place, cell)).max(0.0)
    }

    fn give(&mut self, place: Place, cell: usize, day: usize, doses: f64) {
        let given = &mut self.given[place as usize];
        given.by_cell[cell][day] += doses;
        given.so_far[cell] += doses;
    }

    fn give_reported(&mut self, place: Place, cell: usize, day: usize, reported: f64) {
        let doses = reported.min(self.room(place, cell));
        self.give(place, cell, day, doses);
        self.given[place as usize].surplus[cell] += reported - doses;
        // Some publishers count every booster as a first one.
        if place == Place::Booster {
            self.give(Place::LaterBooster, cell, day, reported - doses);
        }
    }

    /// Whether the doses with ages so far say who takes this dose, because they outnumber all the
    /// `ageless` ones. One campaign of later boosters says nothing of whom the next is for.
    fn shows_uptake(&self, place: Place, cells: &[usize], ageless: f64) -> bool {
        let given = &self.given[place as usize];
        let with_ages = (cells.iter())
            .map(|&cell| given.so_far[cell] - given.shared_out[cell] - given.oldest_first[cell]);
        place != Place::LaterBooster && with_ages.sum::<f64>() > ageless
    }

    /// Raises the odds of having had the dose alike at each age, and returns the doses given. So an
    /// age that was not offered it gets none, and one that has nearly all had it gets few.
    fn share_out(&mut self, place: Place, ageless: &Ageless) -> f64 {
        let weights = Vec::from_iter(ageless.cells.iter().map(|&cell| {
            let (had, waiting) = (
                self.had(place, cell),
                self.waiting(place, cell, ageless.day),
            );
            had * waiting / (had + waiting).max(f64::MIN_POSITIVE)
        }));
        let whole = weights.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let mut given = 0.0;
        for (&cell, weight) in ageless.cells.iter().zip(weights) {
            let doses =
                (weight / whole * ageless.doses).min(self.waiting(place, cell, ageless.day));
            self.give(place, cell, ageless.day, doses);
            self.given[place as usize].shared_out[cell] += doses;
            given += doses;
        }
        given
    }

    fn give_oldest_first(&mut self, place: Place, ageless: &Ageless, mut left: f64) {
        for &cell in ageless.cells.iter().rev() {
            if left <= 0.0 {
                break;
            }
            let doses = left.min(self.waiting(place, cell, ageless.day));
            self.give(place, cell, ageless.day, doses);
            self.given[place as usize].oldest_first[cell] += doses;
            left -= doses;
        }
        self.given[place as usize].surplus[ageless.cells[0]] += left;
    }

    /// Returns how many people in the cell are next in line for a dose that has no age.
    fn waiting(&self, place: Place, cell: usize, day: usize) -> f64 {
        let waiting = match place {
            Place::First | Place::Second => self.room(place, cell),
            Place::Booster => self.had(Place::Second, cell) - self.had(place, cell),
            Place::LaterBooster => {
                let recent = day.saturating_sub(DAYS_BETWEEN_BOOSTERS)..=day;
                let boosted = &self.given[place as usize].by_cell[cell][recent];
                self.had(Place::Booster, cell) - boosted.iter().sum::<f64>()
            }
        };
        waiting.max(0.0)
    }
}
