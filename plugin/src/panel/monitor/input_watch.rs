//! Learns from the signal whether the input is what it is taken for.

use periphon_dsp::{Convention, Format, Origin, Param, Settings, Snapshot};

use crate::link::Side;
use crate::panel::change::Change;
use crate::panel::intents::Edit;
use crate::panel::warning::Warning;
use crate::panel::wiring::Wiring;

/// −90 dBFS: above the dither of an otherwise silent 16-bit channel.
const SIGNAL_PEAK: f32 = 3.2e-5;
/// How long the lower channels must play alone before the upper ones are taken for empty.
const PATIENCE_SECONDS: f32 = 2.0;
/// How long the warning on unused inputs outlasts their signal, so that it does not flicker with the music.
const STRAY_SECONDS: f32 = 4.0;

#[derive(Default)]
pub struct InputWatch {
    /// Up to the highest channel that has had signal.
    sounding_count: usize,
    signal_seconds: f32,
    /// The last snapshot with signal on unused inputs, and its age in seconds.
    stray: Option<(Box<Snapshot>, f32)>,
    warning: Option<Warning>,
}

impl InputWatch {
    pub fn advance(&mut self, snapshot: Option<&Snapshot>, wiring: &Wiring, settings: &Settings, seconds: f32) {
        self.stray.take_if(|(_, age_s)| {
            *age_s += seconds;
            *age_s > STRAY_SECONDS
        });
        if let Some(snapshot) = snapshot
            && let Some(highest) =
                snapshot.input_peaks[..wiring.bus_width(Side::From)].iter().rposition(|&peak| peak > SIGNAL_PEAK)
        {
            self.sounding_count = self.sounding_count.max(highest + 1);
            self.signal_seconds += seconds.min(0.25);
            if wiring.routing.unused_input_notice(snapshot).is_some() {
                self.stray = Some((Box::new(*snapshot), 0.0));
            }
        }
        // Asked anew in every frame, so that the warning goes as soon as the format is put right.
        self.warning = self.unused_inputs(wiring).or_else(|| self.silent_inputs(wiring, settings));
    }

    pub fn warning(&self) -> Option<&Warning> {
        self.warning.as_ref()
    }

    /// Whether the warning will go by itself.
    pub fn is_expiring(&self) -> bool {
        self.stray.is_some()
    }

    fn unused_inputs(&self, wiring: &Wiring) -> Option<Warning> {
        let notice = wiring.routing.unused_input_notice(&self.stray.as_ref()?.0)?;
        let formats = self.same_convention(wiring).into_iter().chain(self.likely_formats(wiring));
        Some(Warning { remedies: offers(formats.take(2), wiring), ..Warning::from(&notice) })
    }

    /// Only what was left to `auto` is questioned.
    fn silent_inputs(&self, wiring: &Wiring, settings: &Settings) -> Option<Warning> {
        let (count, routing) = (wiring.routing.inputs().len(), &wiring.routing);
        if self.signal_seconds < PATIENCE_SECONDS || self.sounding_count >= count {
            return None;
        }
        // A sound on the left alone is usual in stereo.
        if count <= 2 {
            return None;
        }
        let lower_order = self.same_convention(wiring).filter(|_| settings.input_order().is_none());
        let others = self
            .likely_formats(wiring)
            .filter(|&format| routing.origin() != Origin::Chosen && Some(format) != lower_order);
        let narrower = lower_order.into_iter().chain(others).filter(|format| format.channel_count() < Some(count));
        let remedies = offers(narrower, wiring);
        let sounding = match self.sounding_count {
            1 => format!("the first of its {count} channels has"),
            several => format!("the first {several} of its {count} channels have"),
        };
        let text = format!("The input is read as {}, but only {sounding} had signal.", routing.from());
        (!remedies.is_empty()).then(|| Warning { remedies, ..Warning::new(text) })
    }

    /// The input's own kind of scene, at the lowest order that holds the signal.
    fn same_convention(&self, wiring: &Wiring) -> Option<Format> {
        let Format::Ambisonic(convention, _) = wiring.routing.from() else { return None };
        let holds = |&order: &usize| convention.channel_count(order) >= self.sounding_count;
        (1..=convention.max_order()).find(holds).map(|order| Format::Ambisonic(convention, order))
    }

    /// A scene of exactly so many channels, and the narrowest common layout that holds them and fits the bus.
    fn likely_formats(&self, wiring: &Wiring) -> impl Iterator<Item = Format> {
        let order = Convention::Ambix.order_within(self.sounding_count);
        let scene = order.map(|order| Format::Ambisonic(Convention::Ambix, order));
        let width = [1, 2, 6, 8, 12, 24].into_iter().find(|&width| width >= self.sounding_count);
        let layout = width.and_then(|width| Format::usual(width.min(wiring.bus_width(Side::From))));
        scene.filter(|scene| scene.channel_count() == Some(self.sounding_count)).into_iter().chain(layout)
    }
}

fn offers(formats: impl Iterator<Item = Format>, wiring: &Wiring) -> Vec<(String, Edit)> {
    let mut offers: Vec<(String, Edit)> = Vec::new();
    for format in formats.filter(|format| format.channel_count() <= Some(wiring.bus_width(Side::From))) {
        let (name, order) = match format {
            Format::Ambisonic(convention, order) => {
                (format!("Use {}, order {order}", convention.name()), Change::input_order(order))
            }
            _ => (format!("Use {}", format.name()), None),
        };
        if offers.iter().all(|(known, _)| *known != name) {
            let changes = Change::parsed(Param::From, format.name()).into_iter().chain(order).collect();
            offers.push((name, Edit::Apply(Param::From.spec().name.into(), changes)));
        }
    }
    offers
}
