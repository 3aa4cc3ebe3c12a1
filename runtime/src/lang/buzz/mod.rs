//! The natives of Buzz's library.
