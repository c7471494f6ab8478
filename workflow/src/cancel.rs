//! Stopping a run from outside.

use tokio::sync::watch;

/// A switch that stops a run. Clones share it; give one to the Ctrl-C handler.
#[derive(Clone, Debug, Default)]
pub struct Cancel(watch::Sender<bool>);

impl Cancel {
    /// Asks the run to stop.
    pub fn cancel(&self) {
        self.0.send_replace(true);
    }

    /// Whether [`Cancel::cancel`] has been called.
    pub fn is_cancelled(&self) -> bool {
        *self.0.borrow()
    }

    /// Waits for [`Cancel::cancel`].
    pub async fn cancelled(&self) {
        // The channel cannot close, since `self` is a sender.
        let _ = self.0.subscribe().wait_for(|&cancelled| cancelled).await;
    }
}
