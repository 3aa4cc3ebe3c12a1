//! The shape of a body's control-flow graph: order, predecessors, dominators and how often blocks run.
//!
//! Dominators are by Cooper, Harvey and Kennedy, "A Simple, Fast Dominance Algorithm" (2001). Nothing here assumes
//! that the graph is reducible.

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

use super::{Block, Body, Terminator};

const UNREACHED: u32 = u32::MAX;

pub struct Cfg {
    /// The reachable blocks, in reverse postorder.
    pub order: Vec<Block>,
    /// In that order too, with one entry for each edge.
    pub predecessors: SecondaryMap<Block, SmallVec<[Block; 2]>>,
    positions: SecondaryMap<Block, u32>,
}

impl Cfg {
    pub fn reverse_postorder(body: &Body) -> Vec<Block> {
        let mut seen = SecondaryMap::<Block, bool>::with_capacity(body.blocks.len());
        let mut order = Vec::with_capacity(body.blocks.len());
        let edges = |block: Block| body.blocks[block].terminator.edges().iter();
        let mut path = vec![(Body::ENTRY, edges(Body::ENTRY))];
        seen[Body::ENTRY] = true;
        while let Some((_, remaining)) = path.last_mut() {
            // Last edge first, so that the order follows the source.
            match remaining.next_back() {
                Some(edge) if !std::mem::replace(&mut seen[edge.block], true) => {
                    path.push((edge.block, edges(edge.block)))
                }
                Some(_) => {}
                None => order.extend(path.pop().map(|(block, _)| block)),
            }
        }
        order.reverse();
        order
    }

    pub fn new(body: &Body) -> Cfg {
        let order = Cfg::reverse_postorder(body);
        let mut positions = SecondaryMap::with_default(UNREACHED);
        positions.resize(body.blocks.len());
        let mut predecessors = SecondaryMap::<Block, SmallVec<[Block; 2]>>::new();
        predecessors.resize(body.blocks.len());
        for (position, &block) in order.iter().enumerate() {
            positions[block] = position as u32;
            body.blocks[block].terminator.edges().iter().for_each(|edge| predecessors[edge.block].push(block));
        }
        Cfg { order, predecessors, positions }
    }

    pub fn is_reachable(&self, block: Block) -> bool {
        self.positions[block] != UNREACHED
    }

    pub fn position(&self, block: Block) -> usize {
        self.positions[block] as usize
    }

    pub fn only_predecessor(&self, block: Block) -> Option<Block> {
        match self.predecessors[block][..] {
            [only] => Some(only),
            _ => None,
        }
    }

    /// The sources of the edges that lead back to `block`, which make it the head of a loop.
    pub fn latches(&self, block: Block) -> impl Iterator<Item = Block> {
        self.predecessors[block].iter().copied().filter(move |&from| self.positions[from] >= self.positions[block])
    }

    pub fn has_loop(&self) -> bool {
        self.order.iter().any(|&block| self.latches(block).next().is_some())
    }

    /// For each block, the positions of the heads of the few innermost loops that it leads back to, innermost first.
    pub fn loop_heads(&self, body: &Body) -> SecondaryMap<Block, SmallVec<[usize; 4]>> {
        let mut heads = SecondaryMap::<Block, SmallVec<[usize; 4]>>::new();
        for (position, &block) in self.order.iter().enumerate().rev() {
            let mut reached = SmallVec::<[usize; 4]>::new();
            for edge in body.blocks[block].terminator.edges() {
                let target = self.position(edge.block);
                let onward = if target <= position { &[target][..] } else { &heads[edge.block] };
                reached.extend(onward.iter().copied().filter(|&head| head <= position));
            }
            reached.sort_unstable_by_key(|&head| std::cmp::Reverse(head));
            reached.dedup();
            reached.truncate(4);
            heads[block] = reached;
        }
        heads
    }

    /// Estimates how often each block runs.
    pub fn frequencies(&self, body: &Body) -> SecondaryMap<Block, Frequency> {
        // A block on a cycle lies between the ends of some edge that leads back.
        let mut loop_end = 0;
        let mut frequencies = SecondaryMap::with_default(Frequency::Once);
        for (position, &block) in self.order.iter().enumerate() {
            loop_end = self.latches(block).map(|latch| self.position(latch) + 1).fold(loop_end, usize::max);
            if position < loop_end {
                frequencies[block] = Frequency::InLoop;
            }
        }
        for &block in self.order.iter().rev() {
            let terminator = &body.blocks[block].terminator;
            let leads_to_throw = terminator.edges().iter().all(|edge| frequencies[edge.block] == Frequency::Cold);
            if leads_to_throw && !matches!(terminator, Terminator::Return(_)) {
                frequencies[block] = Frequency::Cold;
            }
        }
        frequencies
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Frequency {
    /// Every path from the block ends in a throw.
    Cold,
    Once,
    InLoop,
}

impl Frequency {
    /// How often a block of this frequency runs in a function of that one. A loop is worth optimising even on the way
    /// to an error, since a program may throw often.
    pub fn within(self, function: Frequency) -> Frequency {
        if self == Frequency::Once { function } else { self }
    }
}

pub struct Dominators {
    parents: SecondaryMap<Block, Option<Block>>,
    /// The reachable blocks in a preorder of the tree, in which each block's largest subtree comes last.
    pub preorder: Vec<Block>,
    /// Each block's subtree, as a range of `preorder`.
    subtrees: SecondaryMap<Block, (u32, u32)>,
}

impl Dominators {
    pub fn new(cfg: &Cfg) -> Dominators {
        let mut parents = vec![UNREACHED; cfg.order.len()];
        parents[0] = 0;
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (position, &block) in cfg.order.iter().enumerate().skip(1) {
                // Latest first: the common ancestor then climbs a long `else if` chain only once.
                let known = cfg.predecessors[block].iter().rev().map(|&from| cfg.positions[from]);
                let known = known.filter(|&from| parents[from as usize] != UNREACHED);
                let parent = known.reduce(|a, b| common_ancestor(&parents, a, b)).unwrap_or(0);
                changed |= std::mem::replace(&mut parents[position], parent) != parent;
            }
        }

        let count = cfg.order.len();
        let (mut sizes, mut largest_child) = (vec![1u32; count], vec![0; count]);
        for position in (1..count).rev() {
            let parent = parents[position] as usize;
            sizes[parent] += sizes[position];
            if largest_child[parent] == 0 || sizes[position] > sizes[largest_child[parent]] {
                largest_child[parent] = position;
            }
        }
        let mut tree =
            Dominators { parents: SecondaryMap::new(), preorder: cfg.order.clone(), subtrees: SecondaryMap::new() };
        let mut next_free = vec![1; count];
        tree.subtrees[Body::ENTRY] = (0, count as u32);
        for (position, &block) in cfg.order.iter().enumerate().skip(1) {
            let parent = parents[position] as usize;
            let start = if largest_child[parent] == position {
                tree.subtrees[cfg.order[parent]].1 - sizes[position]
            } else {
                next_free[parent] += sizes[position];
                next_free[parent] - sizes[position]
            };
            next_free[position] = start + 1;
            tree.parents[block] = Some(cfg.order[parent]);
            tree.subtrees[block] = (start, start + sizes[position]);
            tree.preorder[start as usize] = block;
        }
        tree
    }

    pub fn parent(&self, block: Block) -> Option<Block> {
        self.parents[block]
    }

    pub fn dominates(&self, ancestor: Block, block: Block) -> bool {
        let (start, end) = self.subtrees[ancestor];
        (start..end).contains(&self.subtrees[block].0)
    }
}

fn common_ancestor(parents: &[u32], mut a: u32, mut b: u32) -> u32 {
    while a != b {
        let later = if a > b { &mut a } else { &mut b };
        *later = parents[*later as usize];
    }
    a
}

/// A map for a walk in `Dominators::preorder`: an entry is visible in the blocks that its own block dominates.
pub struct DominatedMap<'a, K, V> {
    dominators: &'a Dominators,
    entries: rustc_hash::FxHashMap<K, SmallVec<[(Block, V); 1]>>,
}

impl<'a, K: std::hash::Hash + Eq, V: Copy> DominatedMap<'a, K, V> {
    pub fn new(dominators: &'a Dominators) -> Self {
        DominatedMap { dominators, entries: Default::default() }
    }

    pub fn insert(&mut self, block: Block, key: K, value: V) {
        self.entries.entry(key).or_default().push((block, value));
    }

    /// The latest entry that is visible in `block`. The walk has left the blocks of later ones for good.
    pub fn get(&mut self, block: Block, key: &K) -> Option<V> {
        let stack = self.entries.get_mut(key)?;
        while !self.dominators.dominates(stack.last()?.0, block) {
            stack.pop();
        }
        stack.last().map(|entry| entry.1)
    }
}
