//! Builds the product, and plays the plugin in a small CLAP host. The tests and the examples share it.

pub mod allocations;
mod host;
mod instance;
mod player;
mod product;
#[cfg(target_os = "linux")]
mod window;

pub use host::Host;
pub use instance::Instance;
pub use player::{Audio, Change, MAX_BLOCK_FRAMES, Player};
pub use product::Product;
#[cfg(target_os = "linux")]
pub use window::PanelWindow;
