//! The settings that are files and not parameters.

use std::sync::Arc;

use crate::format::Room;
use crate::head::Head;

/// What `from custom`, `to custom` and `to binaural` use.
#[derive(Clone, Debug, Default)]
pub struct Files {
    pub from_room: Option<Arc<Room>>,
    pub to_room: Option<Arc<Room>>,
    /// `None` is the built-in head.
    pub head: Option<Arc<Head>>,
}
