//! A made-up head whose cues are known exactly: a delay and a treble shelf, both set by the source's direction.

use periphon_dsp::{Direction, Hrtf, HrtfError, Measurement};

/// The delay between the ears for a source at the side.
const SIDE_LAG_US: f64 = 600.0;
const SHELF_POLE_HZ: f64 = 2500.0;

pub fn vector(direction: Direction) -> [f64; 3] {
    let [azimuth, elevation] = [direction.azimuth_deg, direction.elevation_deg].map(|deg| f64::from(deg).to_radians());
    [azimuth.cos() * elevation.cos(), azimuth.sin() * elevation.cos(), elevation.sin()]
}

/// Directions spread evenly over the sphere.
pub fn spiral(count: usize) -> impl Iterator<Item = Direction> + Clone {
    (0..count).map(move |index| {
        let height = (2 * index + 1) as f32 / count as f32 - 1.0;
        Direction::new(index as f32 * 137.507_77 % 360.0, height.asin().to_degrees())
    })
}

/// The treble gain of the left and the right ear. It tells front from back and up from down too.
pub fn treble_db([x, y, z]: [f64; 3]) -> [f64; 2] {
    [y, -y].map(|toward_ear| 6.0 * toward_ear + 3.0 * x + 2.0 * z)
}

/// How much later the right ear hears a low tone: the delay, and the phase of the two shelves.
pub fn lag_us(toward: [f64; 3], hz: f64) -> f64 {
    let [left, right] = treble_db(toward).map(|gain_db| (10f64.powf(gain_db / 20.0) * hz / SHELF_POLE_HZ).atan());
    SIDE_LAG_US * toward[1] + (left - right) / (std::f64::consts::TAU * hz) * 1e6
}

#[derive(Clone)]
pub struct Take {
    pub position_m: [f64; 3],
    pub responses: [Vec<f32>; 2],
    pub delays_frames: [f32; 2],
}

#[derive(Clone)]
pub struct Recording {
    pub rate_hz: f32,
    pub takes: Vec<Take>,
}

impl Recording {
    /// The time differences are in the delays, and the responses start at once.
    pub fn new(rate_hz: f32, directions: impl Iterator<Item = Direction>) -> Self {
        let take = |direction| {
            let position_m @ [_, y, _] = vector(direction);
            let delays_frames = [-y, y].map(|away| ((1.0 + away) * SIDE_LAG_US * 0.5e-6) as f32 * rate_hz);
            Take { position_m, responses: treble_db(position_m).map(|db| shelf(rate_hz, db)), delays_frames }
        };
        Self { rate_hz, takes: directions.map(take).collect() }
    }

    pub fn usual() -> Self {
        Self::new(48_000.0, spiral(300))
    }

    pub fn each(mut self, change: impl FnMut(&mut Take)) -> Self {
        self.takes.iter_mut().for_each(change);
        self
    }

    pub fn head(&self) -> Result<Hrtf, HrtfError> {
        let measurements = self.takes.iter().map(|take| Measurement {
            position_m: take.position_m,
            responses: take.responses.each_ref().map(Vec::as_slice),
            delays_frames: take.delays_frames,
        });
        Hrtf::from_measurements("model", self.rate_hz, &measurements.collect::<Vec<_>>())
    }
}

/// Unity in the bass and `gain_db` in the treble.
fn shelf(rate_hz: f32, gain_db: f64) -> Vec<f32> {
    let gain = 10f32.powf(gain_db as f32 / 20.0);
    let warped = (std::f32::consts::PI * SHELF_POLE_HZ as f32 / rate_hz).tan();
    let (mut state, length) = (0.0, (rate_hz * 4e-3) as usize);
    let sample = |frame: usize| {
        let input = if frame == 0 { 1.0 } else { 0.0 };
        let step = (input - state) * warped / (1.0 + warped);
        let bass = state + step;
        state = bass + step;
        bass + gain * (input - bass)
    };
    (0..length).map(sample).collect()
}
