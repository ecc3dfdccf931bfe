//! When a kernel reports its nodes, and learns whether it may go on.

use crate::search::StopReason;
use crate::search::common::{POLL_NODES, Poll};

pub(super) struct Poller<'p> {
    poll: Poll<'p>,
    reported: u64,
}

impl<'p> Poller<'p> {
    pub(super) fn new(poll: Poll<'p>, reported: u64) -> Self {
        Self { poll, reported }
    }

    /// `generated` counts all nodes so far. Work that is done is not thrown away for a limit.
    #[inline(always)]
    pub(super) fn after_batch(&mut self, generated: u64, is_done: bool) -> Result<(), StopReason> {
        let fresh = generated - self.reported;
        if !is_done && fresh < POLL_NODES {
            return Ok(());
        }
        self.reported = generated;
        let may_go_on = (self.poll)(fresh);
        if is_done { Ok(()) } else { may_go_on }
    }
}
