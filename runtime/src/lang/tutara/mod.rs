//! The natives of Tutara's library.
