//! Lower bounds on the distance to the goal: formulas, sums of tables, and maxima of those.
//!
//! Start with `spec.rs`. The `grammar` turns a name into a spec, `provision` makes its files, and
//! `handle` opens it as a `Maximum` of `View`s of tables.

mod catalog;
mod definition;
mod estimator;
mod formula;
mod grammar;
mod handle;
mod lookup;
mod maximum;
mod provision;
mod recombination;
mod spec;
mod view;

pub use catalog::NamedHeuristic;
pub(crate) use definition::Definition;
pub(crate) use estimator::{Estimator, Memo};
pub(crate) use formula::{FormulaName, Manhattan, VariantManhattan};
pub use handle::Heuristic;
pub use lookup::{Entry, PatternTable};
pub(crate) use maximum::Maximum;
pub use provision::{NeededTable, Packed};
pub use spec::HeuristicSpec;
pub(crate) use spec::Sum;
pub(crate) use view::{Cursor, View};
