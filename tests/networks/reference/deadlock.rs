//! Which blocks wait for which, once the jobs that are left are stuck.

use std::collections::BTreeSet;

use super::{Reference, Stage};
use crate::network::BlockId;

/// Pairs of servers or pools, in which the first waits for the second.
#[derive(Clone, Debug, PartialEq)]
pub struct WaitGraph(BTreeSet<(BlockId, BlockId)>);

impl WaitGraph {
    /// The blocks of each circle. Circles that share a block count as one.
    pub fn circles(&self) -> BTreeSet<Vec<BlockId>> {
        let circle = |&(block, _): &(BlockId, BlockId)| {
            self.awaited(block).into_iter().filter(|&other| self.awaited(other).contains(&block)).collect()
        };
        self.0.iter().map(circle).filter(|blocks: &Vec<_>| !blocks.is_empty()).collect()
    }

    /// The circles that wait for no other circle, and so would not open if another did.
    pub fn root_circles(&self) -> Vec<Vec<BlockId>> {
        let circles = self.circles();
        let is_root = |circle: &&Vec<BlockId>| {
            circles.iter().all(|other| other == *circle || !self.awaited(circle[0]).contains(&other[0]))
        };
        circles.iter().filter(is_root).cloned().collect()
    }

    pub fn among(&self, keep: impl Fn(BlockId) -> bool) -> Self {
        Self(self.0.iter().copied().filter(|&(from, to)| keep(from) && keep(to)).collect())
    }

    /// The blocks that a block waits for, directly or through others.
    fn awaited(&self, block: BlockId) -> BTreeSet<BlockId> {
        let (mut found, mut open) = (BTreeSet::new(), vec![block]);
        while let Some(next) = open.pop() {
            open.extend(
                self.0.iter().filter(|&&(from, to)| from == next && found.insert(to)).map(|&(_, to)| to),
            );
        }
        found
    }
}

impl Reference {
    pub fn wait_graph(&self) -> WaitGraph {
        // A pool that repairs are using, or whose next shift is larger, will have a unit to give again.
        let is_exhausted = |pool: BlockId| {
            let kept = self.visits.values().filter(|visit| visit.pool == Some(pool)).count();
            Some(kept) >= self.resources[&pool].schedule.highest()
        };
        let mut edges = BTreeSet::new();
        for (&id, visit) in &self.visits {
            edges.extend(visit.held_by.map(|held| (self.visits[&held].block, visit.block)));
            edges.extend(visit.pool.map(|pool| (pool, visit.block)));
            let is_waiting = matches!(visit.stage, Stage::Outside | Stage::Waiting | Stage::Interrupted);
            if is_waiting && self.needs_pool_unit(id) {
                let pools = &self.network.server(visit.block).pools;
                if pools.iter().all(|&pool| is_exhausted(pool)) {
                    edges.extend(pools.iter().map(|&pool| (visit.block, pool)));
                }
            }
        }
        for repair in self.repairs.values().filter(|repair| !repair.is_under_way) {
            edges.extend(repair.crew.filter(|&crew| is_exhausted(crew)).map(|crew| (repair.server, crew)));
        }
        WaitGraph(edges)
    }
}
