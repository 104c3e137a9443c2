//! One for each section of the manual's page.

pub mod adm;
pub mod ambisonics;
pub mod conversion;
pub mod delivery;
pub mod distance;
pub mod downmix;
pub mod fill;
pub mod headphones;
pub mod height;
pub mod speed;
pub mod surround;
