//! The type of work that has started and not yet ended.

use std::pin::Pin;

/// Work under way.
pub type Pending<T> = Pin<Box<dyn Future<Output = T> + Send>>;
