//! Arguments, exit, clocks and random numbers.

use std::hash::{BuildHasher, RandomState};

use crate::boundary::{self, PerRun};

/// The command line, the program's name first.
pub fn arguments() -> Vec<Vec<u8>> {
    boundary::argument_list().map(<[u8]>::to_vec).collect()
}

/// Ends the program at once, with its output flushed and its foreign values dropped.
pub fn exit(status: i32) -> ! {
    boundary::terminate(status)
}

/// Seconds since some moment before the program started.
pub fn monotonic_seconds() -> f64 {
    read_clock(libc::CLOCK_MONOTONIC)
}

/// Seconds since 1970.
pub fn unix_seconds() -> f64 {
    read_clock(libc::CLOCK_REALTIME)
}

/// The processor time that the process has used.
pub fn cpu_seconds() -> f64 {
    read_clock(libc::CLOCK_PROCESS_CPUTIME_ID)
}

fn read_clock(clock: libc::clockid_t) -> f64 {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the call only fills in `time`.
    unsafe { libc::clock_gettime(clock, &mut time) };
    time.tv_sec as f64 + time.tv_nsec as f64 / 1e9
}

/// The state of Steele, Lea and Flood's SplitMix64, which is not for secrets.
struct Random(u64);

impl Default for Random {
    fn default() -> Random {
        Random(RandomState::new().hash_one(0))
    }
}

static RANDOM: PerRun<Random> = PerRun::new();

/// Makes the numbers that follow repeatable.
pub fn seed_random(seed: u64) {
    RANDOM.with(|random| random.0 = seed);
}

pub fn random_bits() -> u64 {
    RANDOM.with(|Random(state)| {
        *state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (*state ^ *state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    })
}

/// At least 0, and below 1.
pub fn random_float() -> f64 {
    (random_bits() >> 11) as f64 / (1u64 << 53) as f64
}
