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
    /// This many doses without an age went to the oldest first.
    pub ageless: f64,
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
            ageless: 0.0,
        });
        let mut course = Self { cells, given };
        let mut ageless = merged.each_ref().map(|it| it.ageless.iter().peekable());
        for day in 0..days {
            for place in Place::ALL {
                for (cell, daily) in merged[place as usize].by_cell.iter().enumerate() {
                    course.give_reported(place, cell, day, daily[day]);
                }
                while let Some(doses) = ageless[place as usize].next_if(|it| it.day == day) {
                    course.give_oldest_first(place, doses);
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

    fn give_oldest_first(&mut self, place: Place, ageless: &Ageless) {
        let mut left = ageless.doses;
        for &cell in ageless.cells.iter().rev() {
            if left <= 0.0 {
                break;
            }
            let doses = left.min(self.waiting(place, cell, ageless.day));
            self.give(place, cell, ageless.day, doses);
            left -= doses;
        }
        let given = &mut self.given[place as usize];
        given.ageless += ageless.doses - left;
        given.surplus[ageless.cells[0]] += left;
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
