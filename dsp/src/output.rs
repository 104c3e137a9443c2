//! What follows the renderer.

mod room_trims;

pub(crate) use room_trims::RoomTrims;
