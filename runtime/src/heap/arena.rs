//! The address range that holds the heap, handed out in spans of blocks.
//!
//! The arena is contiguous, so one comparison tells whether a word may point into it and one shift finds its block. It
//! is not reserved in advance, which a limit on address space would forbid: it starts where the system maps nothing by
//! itself, and is extended in place.

use std::ops::Range;

use super::block::{BLOCK_SIZE, Block, Use};
use super::pages;
use crate::error::out_of_memory;

/// Where the arena may start. The first fits a 39-bit address space; the last clears the sanitisers' shadow memory.
const BASES: [usize; 3] = [16 << 30, 128 << 30, 32 << 40];
/// The arena grows by multiples of this many blocks.
const GROWTH: usize = 128;

pub struct Arena {
    pub base: usize,
    pub blocks: Vec<Block>,
    /// The spans of free blocks, highest first, so that the lowest addresses are reused first.
    free: Vec<Range<usize>>,
}

impl Arena {
    pub const fn new() -> Arena {
        Arena { base: 0, blocks: Vec::new(), free: Vec::new() }
    }

    pub fn address(&self, block: usize) -> usize {
        self.base + block * BLOCK_SIZE
    }

    /// The index of the block that would hold `word`. It is beyond `blocks` for a word that points elsewhere.
    pub fn index(&self, word: usize) -> usize {
        word.wrapping_sub(self.base) / BLOCK_SIZE
    }

    /// Takes `count` adjacent free blocks, and gives the index of the first.
    pub fn take(&mut self, count: usize) -> usize {
        let span = self.free.iter().rposition(|span| span.len() >= count).unwrap_or_else(|| self.extend(count));
        self.take_from(span, count)
    }

    /// Takes exactly the blocks of `wanted`, if they are free.
    pub fn take_exactly(&mut self, wanted: Range<usize>) -> bool {
        let found = self.free.iter().position(|span| span.start == wanted.start);
        let span = match found {
            Some(span) if self.free[span].end >= wanted.end => span,
            _ if found.map_or(wanted.start, |span| self.free[span].end) == self.blocks.len() => {
                self.extend(wanted.len())
            }
            _ => return false,
        };
        self.take_from(span, wanted.len());
        true
    }

    fn take_from(&mut self, span: usize, count: usize) -> usize {
        let first = self.free[span].start;
        self.free[span].start += count;
        if self.free[span].is_empty() {
            self.free.remove(span);
        }
        first
    }

    /// Maps enough to make the highest free span `count` blocks long, and gives its place in `free`.
    #[cold]
    fn extend(&mut self, count: usize) -> usize {
        let end = self.blocks.len();
        if self.free.first().is_none_or(|span| span.end != end) {
            self.free.insert(0, end..end);
        }
        let added = (count - self.free[0].len()).next_multiple_of(GROWTH);
        let size = added * BLOCK_SIZE;
        if end == 0 {
            self.base = BASES.into_iter().find(|&base| pages::map_at(base, size)).unwrap_or_else(|| out_of_memory());
        }
        let total = (end + added) * BLOCK_SIZE;
        if (total > pages::PLENTIFUL && total > pages::usable_memory())
            || (total > pages::LARGE && !pages::is_available(size))
            || (end > 0 && !pages::map_at(self.address(end), size))
        {
            out_of_memory();
        }
        // A short program would spend longer on clearing a huge page than on all else.
        if end > 0 {
            pages::prefer_huge(self.address(end), size);
        }
        self.blocks.resize(end + added, Block::FREE);
        self.free[0].end += added;
        0
    }

    /// Lists the free spans anew, and gives back to the system the pages of all but the lowest `kept` free blocks.
    pub fn gather_free(&mut self, mut kept: usize) {
        self.free.clear();
        let mut index = 0;
        while index < self.blocks.len() {
            let length = self.blocks[index..].iter().take_while(|block| block.used_as == Use::Free).count();
            if length == 0 {
                index += self.blocks[index].span();
                continue;
            }
            self.free.push(index..index + length);
            self.discard(index + kept.min(length)..index + length);
            kept = kept.saturating_sub(length);
            index += length;
        }
        self.free.reverse();
    }

    /// Gives back the pages of free blocks. They read as zero afterwards.
    pub fn discard(&mut self, span: Range<usize>) {
        let per_page = pages::LARGEST_PAGE / BLOCK_SIZE;
        let span = span.start.next_multiple_of(per_page)..span.end / per_page * per_page;
        if !span.is_empty() && self.blocks[span.clone()].iter().any(|block| block.is_resident) {
            self.blocks[span.clone()].iter_mut().for_each(|block| block.is_resident = false);
            // SAFETY: the blocks are the arena's, and free.
            unsafe { pages::discard(self.address(span.start), span.len() * BLOCK_SIZE) };
        }
    }
}

impl Drop for Arena {
    fn drop(&mut self) {
        // SAFETY: the arena is dropped only once the program has ended.
        unsafe { pages::unmap(self.base, self.blocks.len() * BLOCK_SIZE) };
    }
}
