//! The natives of AddyScript's library.
