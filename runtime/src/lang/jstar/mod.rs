//! The natives of J*'s library.
