//! Fast hashing by folded multiplication, in the manner of wyhash.

const FIRST: u64 = 0x9e37_79b9_7f4a_7c15;
const SECOND: u64 = 0xd6e8_feb8_6659_fd93;

#[inline(always)]
fn fold(a: u64, b: u64) -> u64 {
    let product = u128::from(a) * u128::from(b);
    product as u64 ^ (product >> 64) as u64
}

/// Spreads every bit of `word` over the result.
#[inline(always)]
pub fn mix(word: u64) -> u64 {
    fold(word ^ SECOND, FIRST)
}

#[inline]
pub fn hash_bytes(bytes: &[u8]) -> u64 {
    let length = bytes.len();
    let mut state = SECOND.wrapping_add((length as u64).wrapping_mul(FIRST));
    // The two words overlap where the text is short, which saves a loop over its last bytes.
    let (first, last) = if let (Some(first), Some(last)) = (bytes.first_chunk(), bytes.last_chunk()) {
        let (words, _) = bytes[8..length.max(9) - 1].as_chunks();
        state = words.iter().fold(state, |state, word| fold(state ^ u64::from_le_bytes(*word), FIRST));
        (u64::from_le_bytes(*first), u64::from_le_bytes(*last))
    } else if let (Some(first), Some(last)) = (bytes.first_chunk(), bytes.last_chunk()) {
        (u32::from_le_bytes(*first).into(), u32::from_le_bytes(*last).into())
    } else if length > 0 {
        (u64::from(bytes[0]) << 8 | u64::from(bytes[length / 2]), bytes[length - 1].into())
    } else {
        (0, 0)
    };
    fold(first ^ FIRST, last ^ state)
}
