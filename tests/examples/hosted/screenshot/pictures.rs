//! What each picture shows: the settings, the signal, and what the pointer does.

use std::f32::consts::TAU;

pub const RATE_HZ: usize = 48_000;
pub const BUS_WIDTH: usize = 12;

pub struct Picture {
    pub file: &'static str,
    /// Pixels to a point.
    pub scale: f64,
    pub settings: &'static [(&'static str, &'static str)],
    /// The text of a layout file for the output.
    pub custom_layout: Option<&'static str>,
    /// The sample of a channel at a frame.
    pub signal: fn(usize, usize) -> f32,
    /// How much of the signal plays faster than real time, to fill the loudness history.
    pub rushed_seconds: usize,
    /// Places are in points.
    pub clicks: &'static [[f64; 2]],
    pub pointer: [f64; 2],
}

const PLAIN: Picture = Picture {
    file: "",
    scale: 1.0,
    settings: &[],
    custom_layout: None,
    signal: bed,
    rushed_seconds: 0,
    clicks: &[],
    pointer: [750.0, 20.0],
};

pub const PICTURES: [Picture; 7] = [
    Picture {
        file: "panel.png",
        scale: 2.0,
        settings: &[
            ("from", "7.1.4"),
            ("to", "5.1"),
            ("downmix", "active"),
            ("centre-trim", "3"),
            ("output-gain", "-3"),
        ],
        // On a cell of the matrix.
        pointer: [815.0, 205.0],
        ..PLAIN
    },
    Picture {
        file: "panner.png",
        settings: &[
            ("from", "stereo"),
            ("to", "7.1.4"),
            ("panner", "on"),
            ("pan-azimuth", "62"),
            ("pan-elevation", "14"),
            ("pan-width", "160"),
            ("distance", "4"),
        ],
        signal: stereo,
        ..PLAIN
    },
    Picture {
        file: "upmix.png",
        settings: &[("from", "stereo"), ("to", "7.1.4"), ("fill", "on"), ("fill-top", "-3"), ("fill-lfe", "-6")],
        signal: stereo,
        ..PLAIN
    },
    Picture {
        file: "loudness.png",
        settings: &[("from", "stereo"), ("limiter", "on"), ("ceiling", "-6")],
        signal: programme,
        rushed_seconds: 85,
        // The Loudness button, the menu of specifications, and Streaming.
        clicks: &[[1135.0, 557.0], [915.0, 127.0], [900.0, 226.0]],
        ..PLAIN
    },
    Picture {
        file: "headphones.png",
        settings: &[("from", "7.1.4"), ("to", "binaural"), ("reverb", "-12"), ("output-gain", "-9")],
        ..PLAIN
    },
    Picture {
        file: "ambisonics.png",
        settings: &[
            ("from", "ambix"),
            ("from-order", "1"),
            ("to", "7.1.4"),
            ("order", "5"),
            ("upmix-method", "tracked"),
        ],
        signal: trio,
        // Enlarge, on the scene's card.
        clicks: &[[945.0, 457.0]],
        ..PLAIN
    },
    Picture {
        file: "layout.png",
        settings: &[("from", "7.1.4"), ("to", "custom")],
        custom_layout: Some(include_str!("../../../../assets/rooms/mix-room.json")),
        // Custom…, beside To.
        clicks: &[[1158.0, 69.0]],
        ..PLAIN
    },
];

/// White noise between ±0.5.
fn noise(seed: usize, frame: usize) -> f32 {
    fastrand::Rng::with_seed((seed << 40 | frame) as u64).f32() - 0.5
}

fn gain(level_db: f32) -> f32 {
    10f32.powf(level_db / 20.0)
}

/// Noise that the channels partly share, so that the active downmix has something to correct.
fn bed(channel: usize, frame: usize) -> f32 {
    const PEAKS_DB: [f32; BUS_WIDTH] =
        [-9.0, -10.0, -6.0, -16.0, -20.0, -24.0, -17.0, -15.0, -13.0, -19.0, -28.0, -25.0];
    gain(PEAKS_DB[channel]) * (1.5 * noise(0, frame + channel) + 0.5 * noise(channel + 1, frame))
}

/// A centred sound over ambience.
fn stereo(channel: usize, frame: usize) -> f32 {
    if channel < 2 { 0.35 * noise(0, frame) + 0.25 * noise(channel + 1, frame) } else { 0.0 }
}

/// Quiet and loud passages, with accents in them.
fn programme(channel: usize, frame: usize) -> f32 {
    if channel >= 2 {
        return 0.0;
    }
    let wave = |period_s: f32| (TAU * frame as f32 / RATE_HZ as f32 / period_s).sin();
    stereo(channel, frame) * gain(-4.5 - 5.0 * wave(41.0) + 2.5 * wave(13.0) + 2.5 * wave(1.7) * wave(2.9))
}

/// Three sawtooth tones in first-order AmbiX.
fn trio(channel: usize, frame: usize) -> f32 {
    let players: [(f64, f32, f32); 3] = [(347.0, 65.0, 0.0), (523.0, -20.0, 30.0), (761.0, -115.0, 10.0)];
    let play = |(pitch_hz, azimuth_deg, elevation_deg): (f64, f32, f32)| {
        let ((left, front), (up, level)) = (azimuth_deg.to_radians().sin_cos(), elevation_deg.to_radians().sin_cos());
        let weight = [1.0, left * level, up, front * level].get(channel).copied().unwrap_or(0.0);
        weight * 0.25 * ((pitch_hz * frame as f64 / RATE_HZ as f64).fract() as f32 - 0.5)
    };
    players.into_iter().map(play).sum()
}
