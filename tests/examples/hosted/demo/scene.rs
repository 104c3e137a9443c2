//! The demo's sounds and automation. Plucked strings suit it: their sharp, wide-band attacks are easy to locate.

use periphon_tests::Audio;

use super::voice::syllable;

pub const RATE_HZ: usize = 48_000;

const NOTE_FRAMES: usize = RATE_HZ / 6;
const RING_FRAMES: usize = RATE_HZ * 3 / 4;
const AUTOMATION_STEP_FRAMES: usize = RATE_HZ / 100;

/// A pentatonic figure, in semitones above A3.
const MELODY: [i32; 8] = [0, 7, 12, 3, 10, 15, 7, 5];

/// The channels of 7.1.4, anticlockwise from the centre at ear height, then likewise above.
const WALK_7_1_4: [usize; 11] = [2, 0, 6, 4, 5, 7, 1, 8, 10, 11, 9];

/// It takes the sound out of the head, and tells distance.
const ROOM: (&str, &str) = ("reverb", "-9");

pub struct Part {
    pub title: &'static str,
    pub input: Audio,
    /// Frame, parameter id and value.
    pub automation: Vec<(usize, &'static str, String)>,
}

pub fn parts() -> [Part; 13] {
    let mono_on_headphones = [("from", "mono"), ("to", "binaural"), ROOM];
    let placed = [("from", "mono"), ("to", "binaural"), ROOM, ("panner", "on"), ("distance-reference", "3")];
    let first_order_as = |order| [("from", "ambix"), ("from-order", "1"), ("to", "binaural"), ("order", order), ROOM];
    let upmixed_by = |method| [&first_order_as("7")[..], &[("upmix-method", method)]].concat();
    let stereo_with_fill = |fill| [("from", "stereo"), ("to", "binaural"), ("fill", fill), ("fill-amount", "100")];
    [
        Part::new("7.1.4 as a stereo downmix, speaker by speaker", walk(), &[("from", "7.1.4"), ("to", "stereo")]),
        Part::new("the same on headphones", walk(), &[("from", "7.1.4"), ("to", "binaural")]),
        Part::new("the same in the listening room", walk(), &[("from", "7.1.4"), ("to", "binaural"), ROOM]),
        Part::new("strings in a hall, from a pair of speakers", hall(), &stereo_with_fill("off")),
        Part::new("the same, filled to 7.1.4: the hall is all around", hall(), &stereo_with_fill("on")),
        Part::new("around: a source circles to the left", vec![melody(40, 0)], &mono_on_headphones)
            .sweep("yaw", |progress| (progress * 360.0 + 180.0) % 360.0 - 180.0),
        Part::new("overhead: from the front, over the top, to the back", vec![melody(32, 0)], &mono_on_headphones)
            .sweep("pitch", |progress| progress * 180.0),
        Part::new("far to near: from 50 m to 30 cm, on the right", vec![melody(40, 0)], &mono_on_headphones)
            .sweep("yaw", |_| -50.0)
            .sweep("distance-level", |_| 30.0)
            .sweep("output-gain", |_| -6.0)
            .sweep("distance", |progress| 50.0 * (0.3f32 / 50.0).powf(progress)),
        Part::new("the panner: a voice circles, rises and comes close to the left ear", vec![song(42)], &placed)
            .sweep("pan-azimuth", |progress| (450.0 * (progress / 0.75).min(1.0) + 180.0) % 360.0 - 180.0)
            .sweep("pan-elevation", |progress| 70.0 * (1.0 - (progress - 0.6).abs() / 0.2).max(0.0))
            .sweep("distance", |progress| 3.0 * (0.2f32 / 3.0).powf(((progress - 0.7) / 0.25).clamp(0.0, 1.0))),
        Part::new("a duet in first-order Ambisonics", duet(), &first_order_as("1")),
        Part::new("the same, upmixed to seventh order", duet(), &first_order_as("7")),
        Part::new("a quartet, upmixed by multi-wave: the players blur", quartet(), &upmixed_by("multi-wave")),
        Part::new("the same, tracked: each player has a place", quartet(), &upmixed_by("tracked")),
    ]
}

impl Part {
    fn new(title: &'static str, input: Audio, settings: &[(&'static str, &str)]) -> Self {
        Self { title, input, automation: settings.iter().map(|&(id, text)| (0, id, text.to_owned())).collect() }
    }

    /// Moves a parameter while the notes play. `value` is given the progress, from 0 to 1.
    fn sweep(mut self, id: &'static str, value: impl Fn(f32) -> f32) -> Self {
        let frames = self.input[0].len() - RING_FRAMES;
        let point = |frame| (frame, id, value(frame as f32 / frames as f32).to_string());
        self.automation.extend((0..frames).step_by(AUTOMATION_STEP_FRAMES).map(point));
        self
    }
}

fn silence(notes: usize) -> Vec<f32> {
    vec![0.0; notes * NOTE_FRAMES + RING_FRAMES]
}

/// Adds note number `note` of the melody to `channel`, as a Karplus-Strong string.
fn pluck(channel: &mut [f32], note: usize, transpose_semitones: i32) {
    let pitch_hz = 220.0 * ((MELODY[note % MELODY.len()] + transpose_semitones) as f32 / 12.0).exp2();
    let mut random = fastrand::Rng::with_seed((note as u64).wrapping_add_signed(1000 * i64::from(transpose_semitones)));
    let mut string: Vec<f32> = (0..(RATE_HZ as f32 / pitch_hz) as usize).map(|_| random.f32() - 0.5).collect();
    let length = string.len();
    let offset = string.iter().sum::<f32>() / length as f32;
    for (frame, sample) in channel[note * NOTE_FRAMES..][..RING_FRAMES].iter_mut().enumerate() {
        let damping = (1.0 - frame as f32 / RING_FRAMES as f32).powi(3);
        *sample += 0.5 * damping * (string[frame % length] - offset);
        string[frame % length] = 0.5 * (string[frame % length] + string[(frame + 1) % length]);
    }
}

fn melody(notes: usize, transpose_semitones: i32) -> Vec<f32> {
    let mut channel = silence(notes);
    (0..notes).for_each(|note| pluck(&mut channel, note, transpose_semitones));
    channel
}

/// The melody, sung an octave lower and at half the pace.
fn song(syllables: usize) -> Vec<f32> {
    let sing =
        |note: usize| syllable(note, 110.0 * (MELODY[note % MELODY.len()] as f32 / 12.0).exp2(), 2 * NOTE_FRAMES);
    (0..syllables).flat_map(sing).chain(silence(0)).collect()
}

fn walk() -> Audio {
    const NOTES_A_SPEAKER: usize = 3;
    let notes = WALK_7_1_4.len() * NOTES_A_SPEAKER;
    let mut channels = vec![silence(notes); 12];
    (0..notes).for_each(|note| pluck(&mut channels[WALK_7_1_4[note / NOTES_A_SPEAKER]], note, 0));
    channels
}

/// A stereo mix: the melody in the middle, and a reverberation that differs between the sides.
fn hall() -> Audio {
    const LOOPS_MS: [[usize; 6]; 2] = [[29, 37, 43, 53, 61, 71], [31, 41, 47, 59, 67, 73]];
    const DECAY_MS: f32 = 1_800.0;
    let mut dry = melody(24, 0);
    dry.resize(dry.len() + RATE_HZ / 2, 0.0);
    let side = |loops_ms: [usize; 6]| {
        let mut side: Vec<f32> = dry.iter().map(|sample| 0.6 * sample).collect();
        for loop_ms in loops_ms {
            let (loop_frames, feedback) = (loop_ms * RATE_HZ / 1000, 1e-3f32.powf(loop_ms as f32 / DECAY_MS));
            let mut echoes = vec![0.0; dry.len()];
            for frame in loop_frames..dry.len() {
                echoes[frame] = feedback * (dry[frame - loop_frames] + echoes[frame - loop_frames]);
                side[frame] += 0.15 * echoes[frame];
            }
        }
        side
    };
    LOOPS_MS.map(side).into()
}

/// A low string at the front left and a high one at the back right, as AmbiX.
fn duet() -> Audio {
    ensemble(&[(-12, 50.0, 0.0), (7, -120.0, 0.0)])
}

/// Four strings around the listener, as AmbiX. They play at once, which is too many for one bin of first order.
fn quartet() -> Audio {
    ensemble(&[(-12, 50.0, 0.0), (-5, -35.0, 20.0), (3, 140.0, 10.0), (7, -120.0, -10.0)])
}

/// Takes each player's transposition in semitones, azimuth and elevation.
fn ensemble(players: &[(i32, f32, f32)]) -> Audio {
    const NOTES: usize = 24;
    let mut channels = vec![silence(NOTES); 4];
    for &(transpose_semitones, azimuth_deg, elevation_deg) in players {
        let ((left, front), (up, level)) = (azimuth_deg.to_radians().sin_cos(), elevation_deg.to_radians().sin_cos());
        let (sound, share) = (melody(NOTES, transpose_semitones), (players.len() as f32).sqrt().recip());
        for (channel, gain) in channels.iter_mut().zip([1.0, left * level, up, front * level]) {
            channel.iter_mut().zip(&sound).for_each(|(sample, source)| *sample += share * gain * source);
        }
    }
    channels
}
