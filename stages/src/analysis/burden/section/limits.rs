//! What the paper's method leaves out.

use flow_report::page::Block;

use crate::analysis::common::report::{LIMITS, Report};

const TEXTS: [&str; 7] = [
    "The result is what would follow if everyone were exposed once on the last day, with no further vaccination. It does not say when, or whether. It bounds later deaths only as long as immunity does not wane and no new variant comes.",
    "The model knows nothing of Omicron, boosters or waning, and nobody is infected twice before the last day.",
    "Infections are inferred from deaths. Deaths that went unreported make past infections too few and the remaining burden too large.",
    "One infection fatality risk by age, and one delay to death, serve all countries and variants. Only vaccination changes the risk over time.",
    "Past infection is taken to protect as two doses do, and adds nothing to a vaccine.",
    "Everyone under 40 is one group, in which few deaths stand for many infections.",
    "The intervals reflect the fit to deaths and the two risks per infection, and the burden's also reflect doses that borrow their ages. They leave out the other uncertainty in doses, and that in effectiveness, variants, care-home shares and filled-in deaths.",
];

pub fn add(report: &mut Report) {
    let items = TEXTS.map(str::to_owned).into();
    report.add(LIMITS, Block::List { items });
}
