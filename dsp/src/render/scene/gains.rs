//! The matrix from any channels, through a rotated ACN/SN3D scene, to any others.
//!
//! Reading, rotating and writing are multiplied out in 64 bits and applied as one. So the signal is mixed once, and
//! between equal conventions its gains are exactly 1.

use arrayvec::ArrayVec;

use super::wide;
use crate::format::{ChannelGain, Convention, Scene, SpeakerLayout};
use crate::geometry::harmonics::{self, MAX_ORDER, acn, channel_count, order_of};
use crate::geometry::{self, Gains, HarmonicRotation, unit_vector};
use crate::kit::Matrix;
use crate::kit::block::MAX_CHANNELS;
use crate::kit::simd::Cpu;
use crate::param::Decoder;
use crate::plan::{PanControls, SceneControls};

#[derive(Clone, Copy)]
pub(crate) enum Source<'a> {
    Scene(Scene),
    /// Each is encoded from where the panner puts it.
    Speakers(&'a SpeakerLayout<'a>, PanControls),
}

#[derive(Clone, Copy)]
pub(crate) enum Sink<'a> {
    Scene(Convention, usize),
    /// By AllRAD.
    Speakers(&'a SpeakerLayout<'a>),
}

pub(crate) struct SceneGains<'a> {
    pub(crate) cpu: Cpu,
    pub(crate) source: Source<'a>,
    pub(crate) sink: Sink<'a>,
    pub(crate) controls: SceneControls,
}

impl SceneGains<'_> {
    /// Outputs and inputs.
    pub(crate) fn shape(&self) -> (usize, usize) {
        let outputs = match self.sink {
            Sink::Scene(convention, order) => convention.channel_count(order),
            Sink::Speakers(outputs) => outputs.channel_count(),
        };
        match self.source {
            Source::Scene(scene) => (outputs, scene.channel_count()),
            Source::Speakers(inputs, _) => (outputs, inputs.channel_count()),
        }
    }

    pub(crate) fn fill(&self, matrix: &mut Matrix) {
        match (self.source, self.sink) {
            (Source::Speakers(inputs, pan), Sink::Scene(convention, order)) => {
                self.encode(inputs, pan, convention, order, matrix)
            }
            (Source::Scene(scene), _) => self.transform(scene, matrix),
            (Source::Speakers(..), Sink::Speakers(_)) => {}
        }
    }

    fn encode(
        &self,
        inputs: &SpeakerLayout<'_>,
        pan: PanControls,
        convention: Convention,
        order: usize,
        matrix: &mut Matrix,
    ) {
        let rotation = self.controls.rotation.matrix();
        let mut written: ArrayVec<ChannelGain, MAX_CHANNELS> = convention.writing(order).collect();
        if pan.size_deg > 0.0 {
            let weights = geometry::order_weights(pan.size_deg);
            written.iter_mut().for_each(|read| read.gain *= f64::from(weights[order_of(read.channel)]));
        }
        for speaker in &inputs.speakers {
            let wave = if speaker.is_lfe() {
                only(0, 1.0)
            } else {
                harmonics::plane_wave(rotation * pan.place(speaker.direction).vector())
            };
            for (output, read) in written.iter().enumerate() {
                matrix[(output, speaker.channel)] = (read.gain * wave[read.channel]) as f32;
            }
        }
    }

    fn transform(&self, scene: Scene, matrix: &mut Matrix) {
        let rotation = HarmonicRotation::new(self.cpu, self.controls.rotation, scene.order);
        let mut reads = [ChannelGain::default(); channel_count(MAX_ORDER)];
        reads.iter_mut().zip(scene.reading(self.controls.upmix.into())).for_each(|(slot, read)| *slot = read);
        let mut write_row = |output: usize, on_harmonics: &Gains| {
            let mut row: Gains = [0.0; _];
            reads
                .iter()
                .zip(rotation.pull_back(on_harmonics))
                .for_each(|(read, gain)| row[read.channel] += read.gain * gain);
            (0..scene.channel_count()).for_each(|input| matrix[(output, input)] = row[input] as f32);
        };
        match self.sink {
            Sink::Scene(convention, order) => {
                // Within one order, every convention reads each harmonic from a channel of its own.
                for (output, written) in convention.writing(order).enumerate() {
                    for (part, weight) in rotation.parts_of(written.channel) {
                        matrix[(output, reads[part].channel)] += (reads[part].gain * written.gain * weight) as f32;
                    }
                }
            }
            Sink::Speakers(outputs) if outputs.is_mono() => write_row(0, &only(0, 1.0)),
            Sink::Speakers(outputs) => {
                let wide_rows = self.wide_sides().map(|sides| sides.map(wide::row));
                let all_rad = || outputs.triangulation().map(|triangulation| triangulation.decoder());
                let Some(rows) = wide_rows.as_ref().map(|rows| &rows[..]).or_else(all_rad) else { return };
                let weights = self.decoder_weights(scene, rows);
                for (index, speaker) in outputs.triangulated_mains() {
                    write_row(
                        speaker.channel,
                        &std::array::from_fn(|harmonic| rows[index][harmonic] * weights[harmonic]),
                    );
                }
            }
        }
    }

    /// Where the two speakers are, if the wide decoder plays.
    pub(super) fn wide_sides(&self) -> Option<[f64; 2]> {
        let Sink::Speakers(outputs) = self.sink else { return None };
        wide::sides(outputs).filter(|_| self.controls.decoder == Decoder::Wide)
    }

    /// As `upmix` falls, the input's own orders go over to a true decoder of their order.
    fn decoder_weights(&self, scene: Scene, rows: &[Gains]) -> Gains {
        let mut order_powers = [0.0; MAX_ORDER + 1];
        for (order, power) in order_powers.iter_mut().enumerate().take(scene.order + 1) {
            let gains = rows.iter().flat_map(|row| &row[order * order..channel_count(order)]);
            *power = gains.map(|gain| gain * gain).sum::<f64>() / (2 * order + 1) as f64;
        }
        let decoder = if self.wide_sides().is_some() { Decoder::Basic } else { self.controls.decoder };
        // A wave keeps its power, on average over all directions.
        let levelled = |order: usize| {
            let weights = order_weights(decoder, order);
            let power: f64 = weights.iter().zip(order_powers).map(|(weight, power)| weight * weight * power).sum();
            weights.map(|weight| weight / power.sqrt())
        };
        let (own, full, upmix) = (levelled(scene.own_order), levelled(scene.order), f64::from(self.controls.upmix));
        std::array::from_fn(|harmonic| match order_of(harmonic) {
            order if order <= scene.own_order => own[order] + upmix * (full[order] - own[order]),
            order => full[order],
        })
    }
}

/// A weight for each order of a decoder of `order`, and zeros above.
pub(crate) fn order_weights(decoder: Decoder, order: usize) -> [f64; MAX_ORDER + 1] {
    // The harmonics with m = 0 are the Legendre polynomials of the cosine from the zenith.
    let from_zenith_deg = if decoder == Decoder::Basic { 0.0 } else { 137.9 / (order as f64 + 1.51) };
    let wave = harmonics::plane_wave(unit_vector(0.0, 90.0 - from_zenith_deg));
    std::array::from_fn(|n| if n <= order { wave[acn(n, 0)] } else { 0.0 })
}

fn only(harmonic: usize, gain: f64) -> Gains {
    let mut gains = [0.0; _];
    gains[harmonic] = gain;
    gains
}
