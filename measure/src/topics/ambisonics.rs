//! The order upmix against true higher orders, and the loudspeaker decoder's evenness.

use anyhow::Result;

use crate::analysis::{db, dot, mean, worst};
use crate::signals::{Audio, diffuse, noise, plane_wave, sphere, voice};
use crate::studio::Studio;
use crate::table;

const PLACES: [(f64, f64); 6] =
    [(40.0, 10.0), (-70.0, 30.0), (170.0, -20.0), (105.0, -10.0), (-15.0, -15.0), (-130.0, 5.0)];
/// How fast each of three walkers goes around the listener.
const WALKING_DEG_PER_SECOND: [f64; 3] = [60.0, 30.0, 10.0];
const METHODS: [&str; 3] = ["classic", "multi-wave", "tracked"];
const SECONDS: f64 = 2.0;
const WHOLE_BAND_HZ: (f64, f64) = (20.0, 20_000.0);
/// A sphere of a few centimetres lacks the third order below this, and aliases above it.
const MICROPHONE_BAND_HZ: (f64, f64) = (2_000.0, 8_000.0);

pub fn run(studio: &Studio) -> Result<()> {
    upmix(studio)?;
    decoding(studio)
}

/// Up to six sources, each from its own direction.
pub fn scene(sources: &[Audio], order: i32) -> Audio {
    let waves = sources.iter().zip(PLACES).map(|(source, place)| source.spread(&plane_wave(place, order)));
    waves.reduce(|sum, wave| sum + &wave).expect("there is a source")
}

/// A source that goes around the listener from `place` on, at third order.
fn moving(source: &Audio, (azimuth_deg, elevation_deg): (f64, f64), deg_per_second: f64) -> Audio {
    let mut scene = source.spread(&[1.0; 16]);
    for frame in 0..scene.frames() {
        let wave = plane_wave((azimuth_deg + deg_per_second * frame as f64 / scene.rate_hz, elevation_deg), 3);
        scene.channels.iter_mut().zip(wave).for_each(|(channel, gain)| channel[frame] *= gain);
    }
    scene
}

fn upmix(studio: &Studio) -> Result<()> {
    let noises = [1, 2, 3].map(|seed| noise(seed, 1, SECONDS));
    let voices = [1, 2, 3, 4, 5, 6].map(|seed| voice(seed, SECONDS));
    let [first, second, third] = [0, 1, 2].map(|who| moving(&voices[who], PLACES[who], WALKING_DEG_PER_SECOND[who]));
    let mut cases = vec![
        ("One noise", scene(&noises[..1], 3), WHOLE_BAND_HZ),
        ("Two noises", scene(&noises[..2], 3), WHOLE_BAND_HZ),
        ("Two voices", scene(&voices[..2], 3), WHOLE_BAND_HZ),
        ("Three voices", scene(&voices[..3], 3), WHOLE_BAND_HZ),
        ("Four voices", scene(&voices[..4], 3), WHOLE_BAND_HZ),
        ("Six voices", scene(&voices, 3), WHOLE_BAND_HZ),
        ("Three voices that walk", first + &second + &third, WHOLE_BAND_HZ),
        ("Three noises", scene(&noises, 3), WHOLE_BAND_HZ),
        ("A noise as loud as a diffuse field", scene(&noises[..1], 3) + &diffuse(4, SECONDS), WHOLE_BAND_HZ),
        ("A noise circling at 180° a second", moving(&noises[0], (0.0, 20.0), 180.0), WHOLE_BAND_HZ),
    ];
    if let Some(path) = &studio.options.scene {
        let recording = studio.recording(path, "ambix")?;
        cases.push(("A microphone's recording", recording.clone(), WHOLE_BAND_HZ));
        cases.push(("The same, 2 to 8 kHz", recording, MICROPHONE_BAND_HZ));
    }
    table::header("order 1 to 3: error, dB", &["`classic`", "`multi-wave`", "`tracked`"]);
    for (name, truth, band) in cases {
        let power = |scene: &Audio| scene.only(4..16).part(0.1, scene.seconds() - 0.1).spectra().total(band);
        let error_db = |method: &str| {
            let upmixed =
                studio.render(&truth.only(0..4), &format!("--from ambix --order 3 --upmix-method {method}"))?;
            anyhow::Ok(db(power(&(upmixed.scaled(&[-1.0]) + &truth)) / power(&truth)))
        };
        table::numbers(name, 1, METHODS.into_iter().map(error_db).collect::<Result<Vec<_>>>()?);
    }
    Ok(())
}

fn decoding(studio: &Studio) -> Result<()> {
    table::header("a direction's level from the mean, at most, dB", &["order 1", "3", "7"]);
    for to in ["5.1", "7.1.4", "22.2"] {
        let mut figures = Vec::new();
        for order in [1, 3, 7] {
            let mut matrix = studio.json(&format!("matrix --from ambix --order {order} --to {to}"))?;
            let rows: Vec<Vec<f64>> = serde_json::from_value(matrix["gains"].take())?;
            let power = |place| rows.iter().map(|row| dot(row, &plane_wave(place, order)).powi(2)).sum::<f64>();
            let powers: Vec<f64> = sphere(600).map(power).collect();
            let mean_power = mean(powers.iter().copied());
            figures.push(worst(powers.iter().map(|power| db(power / mean_power))));
        }
        table::numbers(to, 1, figures);
    }
    Ok(())
}
