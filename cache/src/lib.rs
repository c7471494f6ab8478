//! Content-addressed store with locks and garbage collection.
