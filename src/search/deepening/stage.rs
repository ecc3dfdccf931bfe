//! One iteration as a value: how it is searched, and its units.

use serde::{Deserialize, Serialize};

use crate::puzzle::Cost;
use crate::search::common::UnitList;
use crate::search::two_ended::{Meeting, Sides};

/// All that a unit needs to know of its iteration.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct StageMethod {
    pub(crate) bound: Cost,
    /// The expected nodes, which decide the depth of the automaton.
    pub(crate) nodes: u64,
    pub(crate) two_ended: Option<(Sides, Meeting)>,
}

/// One iteration, split into units.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Stage {
    pub(crate) method: StageMethod,
    /// The units that fill the filter, in a search from both ends.
    pub(crate) backward: Option<UnitList>,
    pub(crate) forward: UnitList,
    pub(crate) fingerprint: u64,
}

impl Stage {
    pub(super) fn new(
        method: StageMethod,
        backward: Option<UnitList>,
        forward: UnitList,
        heuristic: u64,
    ) -> Self {
        let filter = backward.as_ref().map(|units| units.fingerprint(&()));
        let fingerprint = forward.fingerprint(&(&method, filter, heuristic));
        Self { method, backward, forward, fingerprint }
    }
}
