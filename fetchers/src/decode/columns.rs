//! The columns of a table whose files may differ in their headings and in the order of them.

use wildmatch::WildMatch;

use super::error::{ReadError, quoted};
use super::file_name;
use super::header::{JOINT, key, stand_in};
use super::part::Part;
use super::settings::Decoding;

/// Where one file has the cells of one of the table's columns.
#[derive(Clone, PartialEq)]
pub enum Slot {
    At(usize),
    /// The cell comes from the file's name.
    Same(String),
    /// The file lacks the column, and `optional_columns` allows that.
    Empty,
    Absent,
}

/// Every heading that any file has, in the order in which they first appear.
#[derive(Default)]
pub struct Headings {
    pub names: Vec<String>,
    keys: Vec<String>,
}

impl Headings {
    /// Adds the headings that are new in `part`, and says where it has each column so far.
    pub fn add(&mut self, part: &Part) -> Result<Vec<Slot>, ReadError> {
        let origin = &part.origin;
        let mut slots = vec![Slot::Absent; self.names.len()];
        let own = (part.header.headings.iter().enumerate())
            .map(|(index, heading)| (renamed(heading, index, &origin.decoding), Slot::At(index)));
        let mut own: Vec<_> = own.collect();
        for cell in file_name::cells(origin)? {
            if own
                .iter()
                .any(|(heading, _)| key(heading) == key(&cell.heading))
            {
                let problem = format!("already has a column {}", quoted(&cell.heading));
                return Err(origin.error(problem, "put another name in the braces of `file_name`"));
            }
            own.push((cell.heading, Slot::Same(cell.text)));
        }
        for (heading, slot) in own {
            let wanted = key(&heading);
            let free = || (0..slots.len()).filter(|&index| slots[index] == Slot::Absent);
            let known = (free().find(|&index| self.names[index] == heading))
                .or_else(|| free().find(|&index| self.keys[index] == wanted));
            match known {
                Some(index) => slots[index] = slot,
                None => {
                    self.names.push(heading);
                    self.keys.push(wanted);
                    slots.push(slot);
                }
            }
        }
        Ok(slots)
    }

    /// Extends a file's slots to the columns of later files, and marks those that it may lack.
    pub fn complete(&self, slots: &mut Vec<Slot>, decoding: &Decoding) {
        slots.resize(self.names.len(), Slot::Absent);
        for (slot, name) in slots.iter_mut().zip(&self.names) {
            let allows = |pattern: &String| {
                key(pattern) == key(name) || WildMatch::new_case_insensitive(pattern).matches(name)
            };
            if *slot == Slot::Absent && decoding.optional_columns.iter().any(allows) {
                *slot = Slot::Empty;
            }
        }
    }

    /// The columns called `name`. Failing those, they are the ones whose heading has it in its
    /// last row, or the one without a heading that it names by letter.
    pub fn find(&self, name: &str, has_several_rows: bool) -> Vec<usize> {
        let wanted = key(name);
        let those =
            |test: &dyn Fn(usize) -> bool| (0..self.names.len()).filter(|&at| test(at)).collect();
        let mut found: Vec<usize> = those(&|at| self.keys[at] == wanted);
        if found.len() > 1 && found.iter().any(|&at| self.names[at] == name) {
            found.retain(|&at| self.names[at] == name);
        }
        if found.is_empty() {
            found = those(&|at| match self.names[at].rsplit_once(JOINT) {
                Some((_, last)) => has_several_rows && key(last) == wanted,
                None => self.names[at].is_empty() && key(&stand_in(at)) == wanted,
            });
        }
        found
    }
}

/// The heading of the column at `index` after `rename`, in which any column can go by its letter.
fn renamed(heading: &str, index: usize, decoding: &Decoding) -> String {
    let renames = || decoding.rename.iter();
    let is_named = |old: &str| key(old) == key(heading) || key(old) == key(&stand_in(index));
    if let Some((_, new)) = renames().find(|(old, _)| !old.contains('*') && is_named(old)) {
        return new.clone();
    }
    let by_pattern = renames().find_map(|(old, new)| {
        let (before, after) = old.split_once('*')?;
        let kept = heading.strip_prefix(before)?.strip_suffix(after)?;
        Some(new.replacen('*', kept, 1))
    });
    by_pattern.unwrap_or_else(|| heading.to_owned())
}
