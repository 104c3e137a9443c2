//! To headphones.

mod scene;
mod speakers;
#[cfg(test)]
mod tests;

pub(crate) use self::scene::SceneDecoder;
pub(crate) use self::speakers::VirtualSpeakers;
