//! Downmixes a buffer of 5.1 to stereo, with the dialogue 3 dB louder.

use periphon_dsp::{Engine, Latency, Layout, Rules, Settings};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let settings = Settings::default()
        .with_output(Layout::STEREO)
        .with_rules(Rules::LoRo)
        .with_latency(Latency::Live)
        .with_centre_trim_db(3.0)?;
    let mut engine = Engine::builder(48_000).input(Layout::SURROUND_5_1).settings(settings).build()?;

    // L, R, C, LFE, Ls and Rs, with a tone in the centre.
    let mut input = vec![vec![0.0f32; 48_000]; 6];
    input[2] = (0..48_000).map(|frame| 0.5 * (frame as f32 * 0.05).sin()).collect();
    let mut output = vec![vec![0.0f32; 48_000]; engine.output_channel_count()];
    engine.process_into(&input, &mut output);

    for (name, channel) in ["L", "R"].into_iter().zip(&output) {
        println!("{name} peaks at {:.3}", channel.iter().copied().fold(0.0, f32::max));
    }
    Ok(())
}
