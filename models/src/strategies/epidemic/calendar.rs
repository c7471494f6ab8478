//! Lists of what is due on each day.

/// The order within a day's list changes nothing in the epidemic.
pub(super) struct Calendar<T> {
    days: Vec<Vec<T>>,
    /// These are the emptied lists of past days, whose memory serves later ones.
    spare: Vec<Vec<T>>,
}

impl<T> Calendar<T> {
    pub fn new(days: usize) -> Self {
        Self {
            days: std::iter::repeat_with(Vec::new).take(days).collect(),
            spare: Vec::new(),
        }
    }

    /// Adds `item` to the list of `day`, unless that is after the last day.
    #[inline(always)]
    pub fn book(&mut self, day: usize, item: T) {
        let Some(list) = self.days.get_mut(day) else {
            return;
        };
        if list.capacity() == 0 {
            *list = self.spare.pop().unwrap_or_default();
        }
        list.push(item);
    }

    /// Returns the lists of `day` and of the days after it.
    pub fn from(&self, day: usize) -> &[Vec<T>] {
        &self.days[day..]
    }

    /// Removes the list of `day`. [`Self::reuse`] takes it back.
    pub fn take(&mut self, day: usize) -> Vec<T> {
        std::mem::take(&mut self.days[day])
    }

    pub fn reuse(&mut self, mut list: Vec<T>) {
        if list.capacity() > 0 {
            list.clear();
            self.spare.push(list);
        }
    }
}
