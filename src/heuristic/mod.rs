//! Lower bounds on the distance to the goal: formulas, sums of tables, and maxima of those.

mod catalog;
mod definition;
mod estimator;
mod formula;
mod grammar;
mod lookup;
mod maximum;
mod opened;
mod recipe;
mod view;

pub(crate) use catalog::Named;
pub(crate) use definition::{Definition, draw};
pub(crate) use estimator::{Estimator, Memo};
pub(crate) use formula::{FormulaName, Manhattan};
pub use lookup::{Entry, PatternTable};
pub(crate) use maximum::Maximum;
pub use opened::Heuristic;
pub(crate) use recipe::{Recipe, Sum};
pub(crate) use view::{Cursor, View};
