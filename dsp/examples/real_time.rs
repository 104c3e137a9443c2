//! Plays a source that circles the listener on headphones, from an audio callback.

use periphon_dsp::{Engine, Layout, OutputFormat, ParamError, Settings};

const RATE_HZ: u32 = 48_000;
const BLOCK_FRAMES: usize = 256;

/// What an audio driver would call. Nothing here allocates, locks or waits.
fn callback(
    engine: &mut Engine,
    yaw_deg: f32,
    input: &[f32],
    ears: &mut [[f32; BLOCK_FRAMES]; 2],
) -> Result<(), ParamError> {
    // The engine glides to each new value, so a parameter may move in every block.
    engine.set_settings(&engine.settings().with_yaw_deg(yaw_deg)?);
    engine.process_into(&[input], ears);
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // Building allocates, so it happens before the audio starts.
    let settings = Settings::default().with_output(OutputFormat::Binaural).with_reverb_db(-15.0)?;
    let mut engine = Engine::builder(RATE_HZ).input(Layout::MONO).settings(settings).build()?;

    let buzz: [f32; BLOCK_FRAMES] = std::array::from_fn(|frame| (frame % 64) as f32 / 128.0 - 0.25);
    let mut ears = [[0.0; BLOCK_FRAMES]; 2];
    for yaw_deg in -180i16..=180 {
        callback(&mut engine, yaw_deg.into(), &buzz, &mut ears)?;
        if yaw_deg % 45 == 0 && yaw_deg > -180 {
            let [left, right] = ears.map(|ear| ear.iter().map(|sample| sample * sample).sum::<f32>());
            println!(
                "At {yaw_deg:>4}°, the left ear gets {:+5.1} dB more than the right.",
                10.0 * (left / right).log10()
            );
        }
    }
    Ok(())
}
