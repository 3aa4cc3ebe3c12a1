//! Size classes, and the record that the heap keeps beside each block.

use std::ops::Range;

use braid_abi::layout::MAX_INLINE_SIZE;

pub const BLOCK_SIZE: usize = 16 << 10;
const SMALLEST_CELL: usize = 16;
/// An object above this size has whole blocks to itself.
pub const LARGEST_CELL: usize = BLOCK_SIZE / 2;
pub const INLINE_CLASSES: usize = MAX_INLINE_SIZE / 8 + 1;
pub const CLASS_COUNT: usize = size_class(LARGEST_CELL) + 1;
/// Ends a chain of blocks.
pub const NO_BLOCK: u32 = u32::MAX;

/// Up to `MAX_INLINE_SIZE` a class is the size in words. Above it there are four classes to each doubling.
pub const fn size_class(size: usize) -> usize {
    if size <= MAX_INLINE_SIZE {
        return size.div_ceil(8);
    }
    let power = (size - 1).ilog2();
    let quarter = (size - 1) >> (power - 2) & 3;
    INLINE_CLASSES + (power - MAX_INLINE_SIZE.ilog2()) as usize * 4 + quarter
}

pub const fn cell_size(class: usize) -> usize {
    match class.checked_sub(INLINE_CLASSES) {
        None => class * 8,
        Some(step) => (MAX_INLINE_SIZE / 4 * (5 + step % 4)) << (step / 4),
    }
}

/// One bit for each cell of a block.
#[derive(Clone, Copy)]
pub struct Bitmap([u64; BLOCK_SIZE / SMALLEST_CELL / 64]);

impl Bitmap {
    pub const EMPTY: Bitmap = Bitmap([0; _]);

    pub fn has(&self, cell: usize) -> bool {
        self.0[cell / 64 % self.0.len()] >> (cell % 64) & 1 != 0
    }

    pub fn add(&mut self, cell: usize) {
        self.0[cell / 64 % self.0.len()] |= 1 << (cell % 64);
    }

    fn count(&self) -> usize {
        self.0.iter().filter(|&&word| word != 0).map(|word| word.count_ones() as usize).sum()
    }

    /// The first cell in `cells` whose bit is `wanted`, or else the end of `cells`.
    fn find(&self, wanted: bool, cells: Range<usize>) -> usize {
        let mut cell = cells.start;
        while cell < cells.end {
            let word = self.0[cell / 64];
            let matches = if wanted { word } else { !word } >> (cell % 64);
            if matches != 0 {
                return cells.end.min(cell + matches.trailing_zeros() as usize);
            }
            cell = (cell | 63) + 1;
        }
        cells.end
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Use {
    Free,
    /// Holds cells of one size class.
    Cells,
    /// The first block of a large object, which counts as one cell.
    Large,
    /// A later block of a large object.
    Tail,
}

#[derive(Clone, Copy)]
#[repr(C)]
pub struct Block {
    pub used_as: Use,
    /// Whether its pages may hold memory.
    pub is_resident: bool,
    pub cell_count: u16,
    /// The cells below this one have been offered to the allocator since the last collection, so all hold objects.
    pub swept: u16,
    /// 2^32 / `cell_size`, rounded up, which divides offsets in a block exactly. 0 in a large object.
    reciprocal: u32,
    /// For `Cells` the next block of its class that has free cells, and for `Tail` the object's first block.
    pub link: u32,
    pub cell_size: usize,
    /// The cells that the collection under way has reached.
    pub marked: Bitmap,
    /// The cells that the last collection reached.
    survivors: Bitmap,
}

impl Block {
    pub const FREE: Block = Block {
        used_as: Use::Free,
        is_resident: false,
        cell_count: 0,
        swept: 0,
        reciprocal: 0,
        link: NO_BLOCK,
        cell_size: 0,
        marked: Bitmap::EMPTY,
        survivors: Bitmap::EMPTY,
    };

    pub fn use_for_cells(&mut self, cell_size: usize) {
        self.begin(Use::Cells, NO_BLOCK);
        self.cell_size = cell_size;
        self.cell_count = (BLOCK_SIZE / cell_size) as u16;
        self.reciprocal = (1u64 << 32).div_ceil(cell_size as u64) as u32;
    }

    pub fn use_for_large(&mut self, block_count: usize) {
        self.begin(Use::Large, NO_BLOCK);
        (self.cell_size, self.cell_count, self.swept, self.reciprocal) = (block_count * BLOCK_SIZE, 1, 1, 0);
    }

    pub fn use_for_tail(&mut self, first: usize) {
        self.begin(Use::Tail, first as u32);
    }

    /// The bitmaps of a free block are already empty.
    fn begin(&mut self, used_as: Use, link: u32) {
        (self.used_as, self.is_resident, self.swept, self.link) = (used_as, true, 0, link);
    }

    pub fn release(&mut self) {
        (self.used_as, self.swept, self.survivors) = (Use::Free, 0, Bitmap::EMPTY);
    }

    /// The number of blocks up to the next that does not belong with this one.
    pub fn span(&self) -> usize {
        if self.used_as == Use::Large { self.cell_size / BLOCK_SIZE } else { 1 }
    }

    /// The cell that holds `address`, which is in this block.
    pub fn cell_at(&self, address: usize) -> usize {
        (address % BLOCK_SIZE * self.reciprocal as usize) >> 32
    }

    /// Whether `cell` holds an object whose references are all valid. A free cell's are stale.
    pub fn holds_object(&self, cell: usize) -> bool {
        cell < usize::from(self.swept) || self.survivors.has(cell)
    }

    /// Sweeps on to the next free cells, at most `most` of them.
    pub fn next_run(&mut self, most: usize) -> Range<usize> {
        let count = usize::from(self.cell_count);
        let start = self.survivors.find(false, self.swept.into()..count);
        let end = self.survivors.find(true, start..count.min(start + most));
        self.swept = end as u16;
        start..end
    }

    /// The cells that held objects which the collection did not reach.
    pub fn dead_cells(&self) -> impl Iterator<Item = usize> {
        (0..usize::from(self.cell_count).div_ceil(64)).flat_map(|word| {
            let swept = usize::from(self.swept).saturating_sub(word * 64);
            let swept = if swept >= 64 { u64::MAX } else { (1 << swept) - 1 };
            let dead = (swept | self.survivors.0[word]) & !self.marked.0[word];
            let remaining = std::iter::successors(Some(dead), |bits| Some(bits & bits.wrapping_sub(1)));
            remaining.take_while(|&bits| bits != 0).map(move |bits| word * 64 + bits.trailing_zeros() as usize)
        })
    }

    /// Ends a collection, and gives the number of cells that survived it.
    pub fn keep_marked(&mut self) -> usize {
        self.survivors = std::mem::replace(&mut self.marked, Bitmap::EMPTY);
        self.swept = 0;
        self.survivors.count()
    }
}
