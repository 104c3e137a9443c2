//! Periphon's engine.
