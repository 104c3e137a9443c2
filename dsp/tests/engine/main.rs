//! The engine, heard from outside: level, direction, timing and clicks.

mod active_downmix;
mod ambisonics;
mod audition;
mod automation;
mod conversion;
mod delivery;
mod distance;
mod fill;
mod formats;
mod headphone_eq;
mod listening_room;
mod manual;
mod meters;
mod mirror;
mod panner;
mod realtime;
mod rooms;
mod routing;
mod run;
mod sharpening;
mod signal;
mod surround;
mod tracked_upmix;
mod tracking;
mod upmix;
mod virtual_height;
