//! The panel operated as a user would, with a host that records its gestures and an engine that plays.

mod controls;
mod desk;
mod formats;
mod rooms;
mod signal;
